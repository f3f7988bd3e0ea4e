import type { TowpathApi } from '../api';
import { projectStatus } from '../store/project-status';
import { type Projects, workspaceRoots } from './projects';
import type { Runs } from './runs';

function register<T>(set: Set<T>, member: T): { dispose(): void } {
  set.add(member);
  return { dispose: () => void set.delete(member) };
}

export function createApi(projects: Projects, runs: Runs): TowpathApi {
  const { additions } = runs;
  return {
    version: 1,
    status(root) {
      const live = root ? projects.at(root) : projects.nearest;
      return live && projectStatus(live.root, live.project);
    },
    onDidChangeStatus: (listener) => projects.onDidChange(() => listener()),
    onRunEvent: (listener) =>
      runs.onEvent((event) => {
        const root = runs.request?.root ?? '';
        if (runs.origin !== 'own') return;
        if (event.type === 'start') listener({ ...event, root });
        else if (event.type === 'end') listener({ type: 'end', outcome: event.outcome, message: event.message, root });
        else if (event.type === 'step')
          listener({ ...event, title: runs.state.steps.find(({ id }) => id === event.id)?.title ?? '', root });
        else if (event.type === 'entry' && event.entry.type === 'changes' && event.entry.commit)
          listener({ type: 'commit', commit: event.entry.commit, paths: [...event.entry.paths], root });
      }),
    guardTools: (guard) => register(additions.guards, guard),
    addTool(tool) {
      if (!/^[a-z][a-z0-9_]{0,63}$/.test(tool.name) || tool.schema?.type !== 'object')
        throw new Error('A tool needs a name of lower-case letters, digits and _, and a schema of type object.');
      if (additions.tools().some(({ name }) => name === tool.name))
        throw new Error(`A tool called ${tool.name} has already been added.`);
      return register(additions.addedTools, tool);
    },
    addWorkflow: (workflow) => ({
      ...register(additions.workflows, workflow),
      async start(root = projects.nearest?.root ?? workspaceRoots()[0]) {
        const end = root ? await runs.start({ root, added: workflow }) : undefined;
        return end && { outcome: end.outcome, message: end.message };
      },
    }),
  };
}
