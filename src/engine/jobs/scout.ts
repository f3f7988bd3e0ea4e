// Lets a job have a light model look something up. What the scout reads stays out of the job's own conversation.

import { z } from 'zod';
import system from '../../../prompts/scout.md';
import { defineTool, type Tool } from '../../agent/tool';
import { trackedFiles } from '../../git/search';
import { messageOf, troubleOf } from '../../system/run-error';
import { paragraphs, section } from '../../text/template';
import { clip } from '../../text/words';
import { codeMap } from './code-map';
import { carryOut } from './conversations';
import type { JobContext } from './job-context';
import { readOnlyTools, withExtensions } from './project-tools';
import { Route } from './route';

const MAX_ANSWER_LENGTH = 4000;
const result = z.object({ answer: z.string().min(1) });

export function scoutTool({ task, ...context }: JobContext): Tool {
  const { workspace, models } = context;
  return defineTool(
    { name: 'scout', effect: 'reads' },
    'Have a cheaper model search widely.',
    z.object({ question: z.string().min(1) }),
    async ({ question }) => {
      const map = section("The project's files", codeMap(await trackedFiles(workspace.git)));
      const brief = paragraphs(map, section('The question', question));
      const tools = withExtensions(workspace.ui, readOnlyTools(workspace), { onlyReads: true });
      const job = { kind: 'scout', about: task?.id, system, brief, tools, result, isIndependent: true } as const;
      try {
        const { answer } = await carryOut(context, job, await Route.forScout(models, workspace.settings));
        return clip(answer, MAX_ANSWER_LENGTH);
      } catch (error) {
        // The failure of the scout's model is not that of the job's own.
        throw troubleOf(error) ? new Error(`The scout failed, so look for yourself. ${messageOf(error)}`) : error;
      }
    },
  );
}
