import template from '../../../templates/plan.md';
import { numberKey } from '../../planning/names';
import { DECLARATION_NAMES, type Declaration } from '../../planning/plan/declarations';
import { coversPath, planField, readPlan } from '../../planning/plan/plan';
import { escapeTags } from '../../planning/plan/tags';
import { decisionsFingerprint, fingerprintOf } from '../../planning/project/fingerprints';
import { dirOf, fileNumberOf, latestPlan, planPathFor } from '../../planning/project/layout';
import { computeWaves } from '../../planning/project/plan-graph';
import type { Phase, PlanFile, Project } from '../../planning/project/project';
import { phaseDependencies } from '../../planning/project/related';
import { baseName } from '../../planning/source';
import { isBrowserCheck, readSteps } from '../../planning/verify/browser-steps';
import { textOf, withFrontmatter } from '../../text/frontmatter';
import { withLineEndsOf } from '../../text/spans';
import { render } from '../../text/template';
import { oneLine } from '../../text/words';
import { filesOf, type PlanData } from './plan-data';

/** Where new plans go: the phase, in the project as it will be, and the plans that they replace. */
export interface Destination {
  project: Project;
  phase: Phase;
  replaced: readonly PlanFile[];
  closesGaps?: boolean;
}

export interface RenderedPlan {
  id: string;
  path: string;
  text: string;
  wave: number;
  dependsOn: string[];
  data: PlanData;
}

export function replacingUnbuilt(project: Project, phase: Phase): Destination {
  return { project, phase, replaced: phase.plans.filter(({ done }) => !done) };
}

export function keptPlans({ phase, replaced }: Destination): PlanFile[] {
  return phase.plans.filter((plan) => !replaced.includes(plan));
}

/** New plans are numbered after those that stay. */
export function slotOf({ phase, replaced }: Destination, index: number): { number: string; id: string } {
  const kept = [...phase.plans, ...(phase.superseded ?? [])]
    .filter((plan) => !replaced.includes(plan))
    .map(({ id }) => Number.parseInt(id.slice(phase.number.length + 1), 10) || 0);
  const number = String(Math.max(0, ...kept) + index + 1).padStart(2, '0');
  return { number, id: `${fileNumberOf(phase)}-${number}` };
}

export function renderPlans(destination: Destination, plans: readonly PlanData[]): RenderedPlan[] {
  const { project, phase } = destination;
  const ids = plans.map((_, index) => slotOf(destination, index).id);
  const dependencies = dependenciesOf(ids, plans);
  const waves = computeWaves(
    new Map([...dependencies].map(([id, all]) => [id, all.filter((other) => ids.includes(other))])),
  );
  const keptWaves = keptPlans(destination).map(({ path }) => readPlan(project.documents, path).wave ?? 0);
  const examplePath = latestPlan(phase.scope)?.path;
  const example = examplePath ? readPlan(project.documents, examplePath) : undefined;
  // GSD writes `plan: "02"` and `type: execute`; Towline, the whole id and `type: feature`.
  const isGsd = example !== undefined && /^\d+$/.test(textOf(planField(example, 'plan')?.value));
  const fingerprints = phaseDependencies(phase).flatMap((other) =>
    other.plans.map(({ id, summaryPath }) => [id, project.documents.parse(fingerprintOf, summaryPath)]),
  );

  return plans.map((data, index) => {
    const { id, number } = slotOf(destination, index);
    const wave = Math.max(0, ...keptWaves) + (waves.get(id) ?? 1);
    const dependsOn = dependencies.get(id) ?? [];
    const frontmatter = {
      phase: baseName(dirOf(phase)),
      plan: isGsd ? number : id,
      type: isGsd ? 'execute' : (data.type ?? 'feature'),
      wave,
      depends_on: dependsOn,
      ...fieldsOf(data),
      gap_closure: destination.closesGaps === true,
      ...(fingerprints.length > 0 && { dependency_fingerprints: Object.fromEntries(fingerprints) }),
      decisions_fingerprint: decisionsFingerprint(project, phase),
    };
    const text = withLineEndsOf(example?.text ?? '', withFrontmatter(frontmatter, `\n${bodyOf(id, data)}`));
    return { id, path: planPathFor(phase, number), text, wave, dependsOn, data };
  });
}

/** The frontmatter that follows from the plan's own content. */
export function fieldsOf(data: PlanData): object {
  return {
    files_modified: filesOf(data),
    autonomous: !data.human_check,
    requirements: data.requirements,
    ...(data.secrets?.length && {
      user_setup: data.secrets.map(({ name, service, how_to_get }) => ({
        service,
        env_vars: [{ name, source: how_to_get }],
      })),
    }),
    must_haves: {
      truths: data.truths.map((truth) => oneLine(truth, 1000)),
      artifacts: data.artifacts,
      key_links: data.key_links,
    },
    provides: data.artifacts.map(({ provides }) => provides),
    ...(data.decisions?.length && { key_decisions: data.decisions }),
    ...(data.blockers?.length && { blockers: data.blockers }),
  };
}

/** Whether one plan depends on another, directly or not. */
export function waitsFor(graph: ReadonlyMap<string, readonly string[]>, from: string, to: string): boolean {
  const reached = new Set([from]);
  for (const id of reached) for (const next of graph.get(id) ?? []) reached.add(next);
  return reached.has(to);
}

/** Each plan's declared dependencies, plus an edge between any two unordered plans that share a file. */
function dependenciesOf(ids: readonly string[], plans: readonly PlanData[]): Map<string, string[]> {
  const canonical = (written: string): string =>
    ids.find((id) => [id, id.slice(id.lastIndexOf('-') + 1)].some((form) => numberKey(form) === numberKey(written))) ??
    written;
  const graph = new Map(plans.map((plan, index) => [ids[index] ?? '', [...new Set(plan.depends_on.map(canonical))]]));
  const entries = plans.map((plan, index) => ({ id: ids[index] ?? '', files: filesOf(plan) }));
  for (const [index, later] of entries.entries()) {
    for (const earlier of entries.slice(0, index).reverse()) {
      const share = later.files.some((file) =>
        earlier.files.some((other) => coversPath(file, other) || coversPath(other, file)),
      );
      if (share && !waitsFor(graph, later.id, earlier.id) && !waitsFor(graph, earlier.id, later.id))
        graph.get(later.id)?.push(earlier.id);
    }
  }
  return graph;
}

export function bodyOf(id: string, { title, objective, tasks, human_check, type }: PlanData): string {
  const block = (text: string): string => `\n${escapeTags(text.trim())}\n`;
  // A plan in GSD's style has no type of its own, so a refactor is declared on each task.
  const attributesOf = (task: Partial<Record<Declaration, boolean>>): string =>
    DECLARATION_NAMES.filter((name) => task[name] ?? (name === 'keeps_behaviour' && type === 'refactor'))
      .map((name) => ` ${name}="true"`)
      .join('');
  const rendered = tasks.map(({ name, files, action, checks, done, weight, ...declared }, index) =>
    [
      `<task id="${id}-T${index + 1}" type="auto"${weight ? ` weight="${weight}"` : ''}${attributesOf(declared)}>`,
      `<name>${escapeTags(oneLine(name))}</name>`,
      `<files>${files.join(', ')}</files>`,
      `<action>${block(action)}</action>`,
      `<verify>\n${checks.map(checkElement).join('\n') || 'The builder proposes the checks.'}\n</verify>`,
      `<done>${escapeTags(oneLine(done, 1000))}</done>`,
      '</task>',
    ].join('\n'),
  );
  if (human_check) {
    const named = `<name>Try it: ${escapeTags(oneLine(title))}</name>\n<action>Ask the user to check it.</action>`;
    rendered.push(
      `<task id="${id}-T${tasks.length + 1}" type="checkpoint:human-verify">\n${named}\n<how-to-verify>${block(human_check)}</how-to-verify>\n</task>`,
    );
  }
  return render(template, {
    id,
    title: escapeTags(oneLine(title)),
    objective: escapeTags(objective.trim()),
    tasks: rendered.join('\n\n'),
  });
}

/** Other tools run what is in `<automated>` in a shell, so steps have a tag of their own. */
function checkElement(command: string): string {
  if (!isBrowserCheck(command)) return `<automated>${commandText(command.trim())}</automated>`;
  return `<browser>\n${commandText(readSteps(command).sources.join('\n'))}\n</browser>`;
}

/** Escapes a command only if the plan parser would otherwise read it back differently. */
function commandText(command: string): string {
  const isPlain = escapeTags(command) === command && !/&#?\w+;/.test(command);
  return isPlain ? command : command.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
}
