import { tryModel } from '../../models/trial';
import { JOB_ROLES } from '../../planning/preferences/jobs';
import { readProjectAt, unfollowedLinks } from '../../system/disk-source';
import { isRunError } from '../../system/run-error';
import { assertSettingsUsable } from '../workspace/preconditions';
import type { Workspace } from '../workspace/workspace';
import { carryOut } from './conversations';
import { estimate } from './estimate';
import { withHooks } from './hooks';
import type { Means } from './job-context';
import type { Jobs } from './jobs';
import { withProjectContext } from './preparation';
import { Route } from './route';

export function modelJobs(workspace: Workspace, means: Means): Jobs {
  const { settings, ui } = workspace;
  const { models, budget, mcpServers, ...shared } = means;
  const jobs: Jobs = {
    ...shared,
    get playback() {
      return models.playback;
    },
    in: (other) => modelJobs(other, means),
    estimate: (items) => estimate(means, settings, items),

    async requireModel() {
      assertSettingsUsable(readProjectAt(workspace.projectRoot));
      await models.connect();
    },

    async hasModel() {
      try {
        await models.connect();
        return true;
      } catch (error) {
        if (isRunError(error) && error.kind === 'no-key') return false;
        throw error;
      }
    },

    async run(step, given, task) {
      await jobs.requireModel();
      // The model works without whatever these lead to.
      if (ui.isFirstMention('links'))
        for (const problem of unfollowedLinks(workspace.projectRoot).slice(0, 5)) ui.notice(step, problem);
      const context = { ...means, workspace, step, task };
      const route = await Route.find(means, settings, JOB_ROLES[given.kind], task);
      const job = await withProjectContext(context, withHooks(context, jobs, given), route.info.window);
      return carryOut(context, job, route);
    },

    async runIndependent(step, job) {
      return carryOut({ ...means, workspace, step }, { ...job, isIndependent: true }, await Route.forInspector(models));
    },

    async inspectorWindow(builder) {
      // Another agent's work may be handed in where there is no model.
      if (!settings.inspect || !(await jobs.hasModel())) return undefined;
      // A script knows only the work that it has itself scripted.
      if (models.playback && (models.playback.isOutdated || builder === 'outside')) return undefined;
      return (await Route.forInspector(models)).info.window ?? settings.contextWindow;
    },

    hasLocalInspector: async () => (await Route.forInspector(models)).info.billing === 'free',

    async tryModel() {
      const { info } = await Route.find(means, settings, 'executor');
      const model = await models.open(info);
      await tryModel(model, { signal: ui.frontend.signal, spend: (usage) => void budget.meter.add(info, usage) });
      return model.name;
    },

    async close() {
      await Promise.allSettled([models.close(), mcpServers.close()]);
    },
  };
  return jobs;
}
