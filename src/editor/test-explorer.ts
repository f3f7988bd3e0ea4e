import { join } from 'node:path';
import * as vscode from 'vscode';
import { entriesOf, type RunState } from '../frontend/run-state';
import { planTitle, readPlan } from '../planning/plan/plan';
import { workItems } from '../planning/plan/work-items';
import { isLive, isReadOnly, isVerifiedOrTicked, type PlanFile } from '../planning/project/project';
import { distinct } from '../planning/verify/check';
import type { LiveProject } from '../system/live-project';
import { positionsIn } from '../text/spans';
import { plainLabel } from './notices';
import type { Projects } from './projects';
import type { Runs } from './runs';

/** What `run-checks` is given for each item. */
const places = new WeakMap<vscode.TestItem, { root: string; plan: string; task?: string }>();

/** Lists the checks of each open plan in the editor's Test Explorer, by plan and task, and runs them there. */
export function listChecksAsTests(projects: Projects, runs: Runs): vscode.Disposable {
  let controller: vscode.TestController | undefined;
  let listed = new Map<string, { text: string; item: vscode.TestItem }>();
  /** Plans are parsed only once the editor has asked for tests. */
  let isWanted = false;

  const list = (tests: vscode.TestController): void => {
    const before = listed;
    listed = new Map();
    isWanted = true;
    for (const live of projects.all.filter(({ project }) => !isReadOnly(project))) {
      const open = live.project.phases.filter(
        (phase) => isLive(phase) && (!isVerifiedOrTicked(phase) || phase.status.startsWith('needs')),
      );
      for (const plan of open.flatMap(({ plans }) => plans)) {
        const [id, text] = [join(live.root, plan.path), live.project.documents.text(plan.path)];
        const old = before.get(id);
        listed.set(id, old?.text === text ? old : { text, item: planItem(tests, live, plan) });
      }
    }
    tests.items.replace([...listed.values()].map(({ item }) => item).filter(({ children }) => children.size > 0));
  };

  const update = (): void => {
    if (controller && isWanted) list(controller);
    // A controller adds the Testing icon to the activity bar, so there is none until a project is open.
    if (controller || projects.all.length === 0) return;
    const tests = vscode.tests.createTestController('towpath', 'Towpath checks');
    tests.resolveHandler = () => list(tests);
    tests.createRunProfile('Run', vscode.TestRunProfileKind.Run, (...given) => runChecks(runs, tests, ...given), true);
    controller = tests;
  };
  return vscode.Disposable.from(projects.follow(update), { dispose: () => controller?.dispose() });
}

function planItem(
  tests: vscode.TestController,
  { root, project }: LiveProject,
  { id, path }: PlanFile,
): vscode.TestItem {
  const plan = readPlan(project.documents, path);
  const uri = vscode.Uri.file(join(root, path));
  const position = positionsIn(plan.text);
  const itemAt = (key: string, label: string, offset: number, task?: string): vscode.TestItem => {
    const item = tests.createTestItem(key, plainLabel(label), uri);
    const line = position(offset).line - 1;
    item.range = new vscode.Range(line, 0, line, 0);
    places.set(item, { root, plan: path, task });
    return item;
  };
  const top = itemAt(uri.fsPath, `${id} ${planTitle(plan)}`, 0);
  for (const { number, name, task, verification } of workItems(plan)) {
    if (task?.checkpoint || verification.checks.length === 0) continue;
    const parent = itemAt(String(number), name, task?.start ?? 0, String(number));
    parent.children.replace(
      distinct(verification.checks).map(({ command, span }, index) =>
        itemAt(String(index), command, span?.start ?? task?.start ?? 0, String(number)),
      ),
    );
    top.children.add(parent);
  }
  return top;
}

/** A check runs with the others of its task, as they may depend on each other. */
async function runChecks(
  runs: Runs,
  tests: vscode.TestController,
  request: vscode.TestRunRequest,
  token: vscode.CancellationToken,
): Promise<void> {
  const testRun = tests.createTestRun(request);
  const wanted = (request.include ?? childrenOf(tests.items)).map((item) => (item.parent?.parent ? item.parent : item));
  const isIncluded = (item: vscode.TestItem): boolean => !request.exclude?.includes(item);
  const units = [...new Set(wanted)]
    .filter(isIncluded)
    .flatMap((item) =>
      item.parent || childrenOf(item.children).every(isIncluded) ? item : childrenOf(item.children).filter(isIncluded),
    );
  for (const unit of units) {
    const place = places.get(unit);
    if (!place || token.isCancellationRequested) break;
    const tasks = unit.parent ? [unit] : childrenOf(unit.children);
    for (const check of tasks.flatMap(({ children }) => childrenOf(children))) testRun.started(check);
    const { root, ...args } = place;
    const cancelling = runs.isRunning ? undefined : token.onCancellationRequested(() => runs.stop());
    const end = await runs.start({ root, name: 'run-checks', args }, { isShownElsewhere: true });
    cancelling?.dispose();
    for (const task of tasks) report(runs.state, testRun, task, end !== undefined);
    if (!end || end.outcome === 'stopped') break;
  }
  testRun.end();
}

function report({ steps, end }: RunState, testRun: vscode.TestRun, task: vscode.TestItem, hasRun: boolean): void {
  const results = hasRun ? entriesOf({ steps: steps.filter(({ id }) => id === task.id) }, 'check') : [];
  for (const check of childrenOf(task.children)) {
    const { outcome, output = '', note = '' } = results[Number(check.id)]?.result ?? {};
    if (outcome)
      testRun.appendOutput(`$ ${check.label}\n${output}${note}\n`.replaceAll('\n', '\r\n'), undefined, check);
    if (outcome === 'passed') testRun.passed(check);
    else if (outcome === 'failed') testRun.failed(check, new vscode.TestMessage(`${note}\n${output}`.trim()));
    else if (!outcome && hasRun && end?.outcome !== 'stopped')
      testRun.errored(check, new vscode.TestMessage(end?.message ?? ''));
    else testRun.skipped(check);
  }
}

function childrenOf(items: vscode.TestItemCollection): vscode.TestItem[] {
  return [...items].map(([, item]) => item);
}
