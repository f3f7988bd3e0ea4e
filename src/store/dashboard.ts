import type { Dashboard } from '../frontend/dashboard-data';
import { phaseGraph } from '../planning/overview/graphs';
import { provedRequirements } from '../planning/overview/proved';
import { traceOf } from '../planning/overview/trace';
import { phaseHandle } from '../planning/project/lookup';
import { activeScope, frontPhase } from '../planning/project/next-action';
import type { Project } from '../planning/project/project';
import { statusReport } from '../planning/status/status-report';
import { attentionSections } from '../planning/status/status-text';
import { plainText } from '../text/markdown';
import { readLedger, totalOf, totalsBy } from './ledger';
import { pastRuns } from './run-history';
import { figuresOf } from './task-results';

export function dashboardOf(root: string, project: Project): Dashboard {
  const figures = figuresOf(root, project);
  const report = statusReport(project, figures);
  const phases = phaseGraph(project, figures);
  const current = frontPhase(project);
  const { workstream, statePath } = activeScope(project);
  const ledger = readLedger(root);
  const byPhase = totalsBy(ledger, 'phase').map((total) => {
    const phase = project.phases.findLast(({ number }) => number === total.name);
    const node = phase && phases.find(({ id }) => id === phaseHandle(phase));
    return { ...total, name: node?.title ?? total.name, place: node?.place };
  });
  return {
    project: report.project,
    percent: report.percent,
    progress: report.progress + (workstream ? `, in workstream ${workstream}` : ''),
    next: plainText(report.next.reason),
    attention: attentionSections(report, statePath).map(({ title, items }) => ({
      title,
      items: items.map((item) => ({ ...item, text: plainText(item.text) })),
    })),
    phases,
    current: current && phaseHandle(current),
    requirements: provedRequirements(project),
    trace: traceOf(project),
    cost: { total: totalOf('total', ledger), byPhase, byModel: totalsBy(ledger, 'model') },
    runs: pastRuns(root).map((run) => ({ ...run, message: plainText(run.message) })),
  };
}
