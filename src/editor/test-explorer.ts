import { join } from 'node:path';
import * as vscode from 'vscode';
import { entriesOf } from '../frontend/run-state';
import { planTitle, readPlan } from '../planning/plan/plan';
import { workItems } from '../planning/plan/work-items';
import { isLive, isReadOnly, isVerifiedOrTicked, type PlanFile } from '../planning/project/project';
import { distinct } from '../planning/verify/check';
import type { LiveProject } from '../system/live-project';
import { positionsIn } from '../text/spans';
import { plainLabel } from './notices';
import type { Projects } from './projects';
import type { Runs } from './runs';

/** A test controller adds the Testing icon to the activity bar, so there is none until a project is open. */
export function listChecksAsTests(projects: Projects, runs: Runs): vscode.Disposable {
  let explorer: TestExplorer | undefined;
  const start = (): void => {
    if (projects.all.length > 0) explorer ??= new TestExplorer(projects, runs);
  };
  return vscode.Disposable.from(projects.follow(start), { dispose: () => explorer?.dispose() });
}

/** Lists the checks of each open plan in the editor's Test Explorer, by plan and task, and runs them there. */
class TestExplorer implements vscode.Disposable {
  private readonly controller = vscode.tests.createTestController('towpath', 'Towpath checks');
  private readonly places = new WeakMap<vscode.TestItem, { root: string; plan: string; task?: string }>();
  private readonly subscription: vscode.Disposable;
  private listed = new Map<string, { text: string; item: vscode.TestItem }>();
  /** Plans are parsed only once the editor has asked for tests. */
  private isWanted = false;

  constructor(
    private readonly projects: Projects,
    private readonly runs: Runs,
  ) {
    this.controller.resolveHandler = () => {
      this.isWanted = true;
      this.list();
    };
    this.controller.createRunProfile(
      'Run',
      vscode.TestRunProfileKind.Run,
      (request, token) => this.run(request, token),
      true,
    );
    this.subscription = projects.onDidChange(() => this.isWanted && this.list());
  }

  dispose(): void {
    this.subscription.dispose();
    this.controller.dispose();
  }

  private list(): void {
    const before = this.listed;
    this.listed = new Map();
    for (const live of this.projects.all.filter(({ project }) => !isReadOnly(project))) {
      const open = live.project.phases.filter(
        (phase) => isLive(phase) && (!isVerifiedOrTicked(phase) || phase.status.startsWith('needs')),
      );
      for (const plan of open.flatMap(({ plans }) => plans)) {
        const [id, text] = [join(live.root, plan.path), live.project.documents.text(plan.path)];
        const old = before.get(id);
        this.listed.set(id, old?.text === text ? old : { text, item: this.planItem(live, plan) });
      }
    }
    this.controller.items.replace(
      [...this.listed.values()].map(({ item }) => item).filter(({ children }) => children.size > 0),
    );
  }

  private planItem({ root, project }: LiveProject, { id, path }: PlanFile): vscode.TestItem {
    const plan = readPlan(project.documents, path);
    const uri = vscode.Uri.file(join(root, path));
    const position = positionsIn(plan.text);
    const itemAt = (key: string, label: string, offset: number, task?: string): vscode.TestItem => {
      const item = this.controller.createTestItem(key, plainLabel(label), uri);
      const line = position(offset).line - 1;
      item.range = new vscode.Range(line, 0, line, 0);
      this.places.set(item, { root, plan: path, task });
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
  private async run(request: vscode.TestRunRequest, token: vscode.CancellationToken): Promise<void> {
    const testRun = this.controller.createTestRun(request);
    const wanted = (request.include ?? childrenOf(this.controller.items)).map((item) =>
      item.parent?.parent ? item.parent : item,
    );
    const isIncluded = (item: vscode.TestItem): boolean => !request.exclude?.includes(item);
    const units = [...new Set(wanted)]
      .filter(isIncluded)
      .flatMap((item) =>
        item.parent || childrenOf(item.children).every(isIncluded)
          ? item
          : childrenOf(item.children).filter(isIncluded),
      );
    for (const unit of units) {
      const place = this.places.get(unit);
      if (!place || token.isCancellationRequested) break;
      const tasks = unit.parent ? [unit] : childrenOf(unit.children);
      for (const check of tasks.flatMap(({ children }) => childrenOf(children))) testRun.started(check);
      const { root, ...args } = place;
      const cancelling = this.runs.isRunning ? undefined : token.onCancellationRequested(() => this.runs.stop());
      const end = await this.runs.start({ root, name: 'run-checks', args }, { isShownElsewhere: true });
      cancelling?.dispose();
      for (const task of tasks) this.report(testRun, task, end !== undefined);
      if (!end || end.outcome === 'stopped') break;
    }
    testRun.end();
  }

  private report(testRun: vscode.TestRun, task: vscode.TestItem, hasRun: boolean): void {
    const { steps, end } = this.runs.state;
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
}

function childrenOf(items: vscode.TestItemCollection): vscode.TestItem[] {
  return [...items].map(([, item]) => item);
}
