// The planning files that are saved when a run ends.
import { activeScope } from '../../planning/project/next-action';
import { noteAddedFiles } from '../../store/run-files';
import { readProjectAt } from '../../system/disk-source';
import { count } from '../../text/words';
import { ignoringStop, nextStage, type Run } from './run';

/** Commits the planning files that were written beside this run, such as todos, or left by one that crashed. */
export async function commitAddedFiles(run: Run): Promise<void> {
  const paths = run.workspace.lock.held ? run.ui.inbox.addedFiles : [];
  if (paths.length === 0) return;
  const areTodos = paths.every((path) => /\/todos\//i.test(path));
  const stage = nextStage(ignoringStop(run));
  stage.ui.setTitle(areTodos ? 'Commit the new todos' : 'Commit planning files that were left over');
  const subject = areTodos
    ? `docs: add ${count(paths.length, 'todo')}`
    : 'docs: add planning files that were left over';
  await stage.planning.save(
    { subject, scope: activeScope(readProjectAt(run.workspace.projectRoot)).config },
    (writer) => writer.adoptNew(paths),
  );
  noteAddedFiles(run.root, paths, false);
}

export async function saveHookReports(run: Run): Promise<void> {
  const { hookReports } = run.jobs;
  if (hookReports.size === 0) return;
  const scope = readProjectAt(run.root).scopes[0].config;
  const saving = { subject: "docs: keep the hooks' reports", scope, step: 'hooks' };
  await ignoringStop(run).planning.save(saving, (writer) => writer.apply(hookReports));
}
