import { requirementIdsIn } from '../../planning/documents/requirements';
import { readPlan } from '../../planning/plan/plan';
import { staleFingerprints } from '../../planning/project/fingerprints';
import { withChanges } from '../../planning/project/overlay';
import { phaseDependencies, relatedItems } from '../../planning/project/related';
import { phaseRequirements } from '../../planning/project/requirement-index';
import { todos } from '../../planning/project/side-work';
import { located } from '../../text/spans';
import { listed, oneLine } from '../../text/words';
import { MAX_FILES_PER_PLAN } from '../tasks';
import type { Conflict, ImportContext } from './conflict';

type Warning = Omit<Conflict, 'severity'>;

export function warnings(context: ImportContext): Conflict[] {
  const rules = [uncoveredRequirements, oversize, staleDependencies, overlappingTodos, unusualLocations, wrongOrder];
  return rules.flatMap((rule) => rule(context)).map((warning) => ({ ...warning, severity: 'warning' }));
}

function uncoveredRequirements({ phase, document: { text } }: ImportContext): Warning[] {
  const named = new Set(requirementIdsIn(located(text)).map((id) => id.text));
  const missing = phaseRequirements(phase).filter((id) => !named.has(id.text));
  if (!missing[0] || !phase.scope.roadmapPath) return [];
  return [
    {
      code: 'import-uncovered-requirement',
      message: 'Requirements not covered',
      found: `The document does not name ${missing.map((id) => id.text).join(', ')}.`,
      expected: `Phase ${phase.number} is not done without them.`,
      source: { path: phase.scope.roadmapPath, offset: missing[0].start },
      advice: 'The conversion adds tasks for whatever of them the document lacks.',
    },
  ];
}

function oversize({ phase, document: { tasks, files } }: ImportContext): Warning[] {
  const common = {
    expected: 'A large plan is built less reliably.',
    advice: 'The conversion splits it into several plans.',
  };
  const limits = [
    ['tasks', tasks, phase.scope.config.maxTasksPerPlan],
    ['files', files, MAX_FILES_PER_PLAN],
  ] as const;
  return limits.flatMap(([what, items, limit]) =>
    items.length > limit
      ? [
          {
            ...common,
            code: `import-too-many-${what}`,
            message: `More than ${limit} ${what}`,
            span: items[limit],
            found: `The document has ${items.length} ${what}.`,
          },
        ]
      : [],
  );
}

function staleDependencies({ project, phase, document }: ImportContext): Warning[] {
  const asPlan = 'imported-PLAN.md';
  const changed = staleFingerprints(withChanges(project, new Map([[asPlan, document.text]])), phase, asPlan);
  const common = {
    code: 'import-stale-dependency',
    message: 'Stale dependency',
    expected: 'The document may assume work that is no longer as it was.',
    advice: 'Compare it with what was built.',
  };
  return [
    ...changed.map(({ plan, value }) => ({
      ...common,
      span: value,
      found: `${plan} has changed since the document was written.`,
    })),
    ...phaseDependencies(phase).flatMap(({ number, status, verificationPath: path }) =>
      status === 'needs-fixes' && path
        ? [
            {
              ...common,
              found: `The review of phase ${number} found gaps, so it will change.`,
              source: { path, offset: 0 },
            },
          ]
        : [],
    ),
  ];
}

function overlappingTodos({ project, phase, document }: ImportContext): Warning[] {
  return todos(project, phase.scope).flatMap((todo): Warning[] => {
    const line = document.statements.find(({ text }) => relatedItems([todo], text).length > 0);
    const source = { path: todo.path, offset: 0 };
    return line
      ? [
          {
            code: 'import-todo-overlap',
            message: `Overlaps a todo: ${todo.title}`,
            span: line,
            found: line.text,
            source,
            expected: 'The work may be done twice.',
            advice: 'Close the todo once this is built.',
          },
        ]
      : [];
  });
}

function unusualLocations({ project, phase, document, exists }: ImportContext): Warning[] {
  const topOf = (path: string): string => path.replace(/^\.\//, '').split('/', 1)[0] ?? '';
  const planned = phase.scope.phases
    .flatMap(({ plans }) => plans)
    .slice(-100)
    .flatMap(({ path }) => readPlan(project.documents, path).filesModified);
  const known = new Set(planned.map(({ text }) => topOf(text)));
  const hasLayout =
    known.size > 0 ||
    project.documents.source.list('.').some(({ name, isDirectory }) => isDirectory && !name.startsWith('.'));
  const isUnusual = (path: string): boolean =>
    /^(?:[/~]|\.\.\/)/.test(path) ||
    (hasLayout && path.includes('/') && !known.has(topOf(path)) && !exists(topOf(path)));
  const unusual = document.files.filter(({ text }) => isUnusual(text));
  if (unusual.length === 0) return [];
  return [
    {
      code: 'import-unusual-location',
      message: 'Unusual locations',
      span: unusual[0],
      found: listed(
        unusual.map(({ text }) => text),
        10,
      ),
      expected: 'Neither the project nor its plans have such folders.',
      advice: 'Check the paths in the preview.',
    },
  ];
}

function wrongOrder({ document: { tasks } }: ImportContext): Warning[] {
  // A list of checkboxes has ids of its own, and its ticked tasks are left out, so positions say nothing.
  if (/^\s*[-*] \[/.test(tasks[0]?.text ?? '')) return [];
  return tasks.flatMap((task, index): Warning[] => {
    const later = [
      ...task.text.matchAll(
        /\b(?:depends on|after|requires|needs|uses|from|created in)\b[^.\n]{0,60}?\b(?:task|step) (\d+)/gi,
      ),
    ].find((match) => Number(match[1]) > index + 1);
    if (!later) return [];
    return [
      {
        code: 'import-order',
        message: `Task ${index + 1} needs task ${later[1]}, which comes after it`,
        span: task,
        found: oneLine(later[0]),
        expected: 'In this order it would fail.',
        advice: 'The conversion puts them in order.',
      },
    ];
  });
}
