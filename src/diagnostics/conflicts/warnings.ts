import { requirementIdsIn } from '../../planning/documents/requirements';
import { readPlan } from '../../planning/plan/plan';
import { staleFingerprints } from '../../planning/project/fingerprints';
import { withChanges } from '../../planning/project/overlay';
import { phaseDependencies, relatedItems } from '../../planning/project/related';
import { phaseRequirements } from '../../planning/project/requirement-index';
import { todos } from '../../planning/project/side-work';
import { subfolders } from '../../planning/source';
import { located } from '../../text/spans';
import { listed, oneLine } from '../../text/words';
import { MAX_FILES_PER_PLAN } from '../tasks';
import type { Conflict, Found, ImportContext } from './conflict';

export function warnings(context: ImportContext): Conflict[] {
  const rules = [uncoveredRequirements, oversize, staleDependencies, overlappingTodos, unusualLocations, wrongOrder];
  return rules.flatMap((rule) => [...rule(context)]).map((warning) => ({ ...warning, severity: 'warning' }));
}

function* uncoveredRequirements({ phase, document: { text } }: ImportContext): Iterable<Found> {
  const named = new Set(requirementIdsIn(located(text)).map((id) => id.text));
  const missing = phaseRequirements(phase).filter((id) => !named.has(id.text));
  if (!missing[0] || !phase.scope.roadmapPath) return;
  yield {
    code: 'import-uncovered-requirement',
    message: 'Requirements not covered',
    found: `The document does not name ${missing.map((id) => id.text).join(', ')}.`,
    expected: `Phase ${phase.number} is not done without them.`,
    source: { path: phase.scope.roadmapPath, offset: missing[0].start },
    advice: 'The conversion adds tasks for whatever of them the document lacks.',
  };
}

function* oversize({ phase, document }: ImportContext): Iterable<Found> {
  const limits = { tasks: phase.scope.config.maxTasksPerPlan, files: MAX_FILES_PER_PLAN };
  for (const what of ['tasks', 'files'] as const) {
    if (document[what].length <= limits[what]) continue;
    yield {
      code: `import-too-many-${what}`,
      message: `More than ${limits[what]} ${what}`,
      span: document[what][limits[what]],
      found: `The document has ${document[what].length} ${what}.`,
      expected: 'A large plan is built less reliably.',
      advice: 'The conversion splits it into several plans.',
    };
  }
}

function* staleDependencies({ project, phase, document }: ImportContext): Iterable<Found> {
  const asPlan = 'imported-PLAN.md';
  const changed = staleFingerprints(withChanges(project, new Map([[asPlan, document.text]])), phase, asPlan);
  const common = {
    code: 'import-stale-dependency',
    message: 'Stale dependency',
    expected: 'The document may assume work that is no longer as it was.',
    advice: 'Compare it with what was built.',
  };
  for (const { plan, value } of changed)
    yield { ...common, span: value, found: `${plan} has changed since the document was written.` };
  for (const { number, status, verificationPath: path } of phaseDependencies(phase)) {
    const found = `The review of phase ${number} found gaps, so it will change.`;
    if (status === 'needs-fixes' && path) yield { ...common, found, source: { path, offset: 0 } };
  }
}

function* overlappingTodos({ project, phase, document }: ImportContext): Iterable<Found> {
  for (const todo of todos(project, phase.scope)) {
    const line = document.statements.find(({ text }) => relatedItems([todo], text).length > 0);
    if (!line) continue;
    yield {
      code: 'import-todo-overlap',
      message: `Overlaps a todo: ${todo.title}`,
      span: line,
      found: line.text,
      source: { path: todo.path, offset: 0 },
      expected: 'The work may be done twice.',
      advice: 'Close the todo once this is built.',
    };
  }
}

function* unusualLocations({ project, phase, document }: ImportContext): Iterable<Found> {
  const topOf = (path: string): string => path.replace(/^\.\//, '').split('/', 1)[0] ?? '';
  const planned = phase.scope.phases
    .flatMap(({ plans }) => plans)
    .slice(-100)
    .flatMap(({ path }) => readPlan(project.documents, path).filesModified);
  const known = new Set(planned.map(({ text }) => topOf(text)));
  const hasLayout = known.size > 0 || subfolders(project.documents.source, '.').length > 0;
  const isUnusual = (path: string): boolean =>
    /^(?:[/~]|\.\.\/)/.test(path) ||
    (hasLayout && path.includes('/') && !known.has(topOf(path)) && !project.documents.source.exists(topOf(path)));
  const unusual = document.files.filter(({ text }) => isUnusual(text));
  if (unusual.length === 0) return;
  const paths = unusual.map(({ text }) => text);
  yield {
    code: 'import-unusual-location',
    message: 'Unusual locations',
    span: unusual[0],
    found: listed(paths, 10),
    expected: 'Neither the project nor its plans have such folders.',
    advice: 'Check the paths in the preview.',
  };
}

const NEEDS_TASK = /\b(?:depends on|after|requires|needs|uses|from|created in)\b[^.\n]{0,60}?\b(?:task|step) (\d+)/gi;

function* wrongOrder({ document: { tasks } }: ImportContext): Iterable<Found> {
  // A list of checkboxes has ids of its own, and its ticked tasks are left out, so positions say nothing.
  if (/^\s*[-*] \[/.test(tasks[0]?.text ?? '')) return;
  for (const [index, task] of tasks.entries()) {
    const later = [...task.text.matchAll(NEEDS_TASK)].find((match) => Number(match[1]) > index + 1);
    if (!later) continue;
    yield {
      code: 'import-order',
      message: `Task ${index + 1} needs task ${later[1]}, which comes after it`,
      span: task,
      found: oneLine(later[0]),
      expected: 'In this order it would fail.',
      advice: 'The conversion puts them in order.',
    };
  }
}
