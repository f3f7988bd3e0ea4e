import { ignoringStop, type Run, requireModelAndShell } from '../../engine/run/run';
import type { PlanningWriter } from '../../engine/saving/planning-writer';
import { openRepository } from '../../engine/workspace/project-lock';
import type { Repository } from '../../git/repository';
import { sectionText, triggerOf } from '../../planning/documents/debug-file';
import { builtWork } from '../../planning/project/built-proofs';
import { scopeContaining } from '../../planning/project/lookup';
import { activeScope } from '../../planning/project/next-action';
import { type Project, pathIn } from '../../planning/project/project';
import { describeBroken } from '../../planning/project/proof-results';
import { freePath } from '../../planning/project/side-names';
import { debugFiles } from '../../planning/project/side-work';
import { dirName } from '../../planning/source';
import { readProjectAt } from '../../system/disk-source';
import { RunError } from '../../system/run-error';
import { withLine } from '../../text/spans';
import { bullets, listed, oneLine, slugOf, today } from '../../text/words';
import { internalText, option, optional, toggle } from '../arguments';
import { selectItem } from '../capture/items';
import { inViewMenu, onTreeRow } from '../editor-command';
import { askDecision, askGate, choice, input, list } from '../forms';
import { rerunProofs } from '../proofs/rerun-proofs';
import { type ArgsOf, defineWorkflow } from '../workflow';
import { CaseFile } from './case-file';
import { finishPlan, stuckPlan } from './finish-plan';
import { fix } from './fix';
import { ensureDiagnosed, knowledgeBaseOf } from './investigation';
import { gatherSymptoms, newCaseText, requestedMode } from './symptoms';

const MAX_ROUNDS = 3;

/** Gathers symptoms, finds a cause that evidence supports, commits a checked fix, and has the user confirm it. */
export const debug = defineWorkflow({
  name: 'debug',
  title: 'Debug',
  about: 'Find the cause of a fault, and fix it',
  args: {
    text: optional(),
    check: option('COMMAND', 'A command that fails without the work, and must pass with it'),
    phase: option('PHASE', 'The phase that it is about'),
    plan: option('ID', 'The plan whose task fails the check. Once the cause is found, that plan is built'),
    item: option('NAME', 'Go on with this investigation'),
    diagnose: toggle('Find the cause, and change nothing'),
    testFirst: toggle('See a new test fail before the fix, and pass after it'),
    /** What the editor adds to the text: selected code, a diagnostic or a check's output. */
    selection: internalText(),
    /** What was said before, if this follows it up. */
    follows: internalText(),
  },
  worksWithoutProject: true,
  isResumedAsCalled: true,
  editor: {
    title: 'Debug…',
    icon: 'bug',
    when: 'workspaceFolderCount > 0',
    menus: [
      inViewMenu('1_everyday@1'),
      onTreeRow(/open-debug|debug-list/, 'inline@1'),
      onTreeRow(/is-needs-fixes/, '1_work@4'),
    ],
    completeArgs: (given, prompts) => (Object.keys(given).length > 0 ? given : { selection: prompts.selection() }),
  },
  async perform(run, args): Promise<string> {
    if (args.diagnose && args.testFirst) throw new RunError('bad-input', 'Choose one: diagnose only, or test first.');
    const repository = await openRepository(run.workspace);
    await requireModelAndShell(run);
    if (args.follows) run.jobs.notes.push(args.follows);
    const project = readProjectAt(run.root);
    const stuck = args.plan && !args.diagnose ? stuckPlan(project, args.plan) : undefined;
    const { path, text, mode = requestedMode(args) } = await chooseCase(run, project, args);
    const file = new CaseFile(run, repository, path);
    const uncommitted = await repository.uncommitted();
    if (text) await file.create(text);
    run.ui.setTitle(`Debug: ${oneLine(triggerOf(file.text), 80) || file.slug}`);
    const save = (subject: string, write: (writer: PlanningWriter) => Promise<void>): Promise<void> =>
      ignoringStop(run).planning.save(
        { subject: `docs(debug): ${subject}`, scope: scopeContaining(project, path).config },
        async (writer) => {
          if (await file.isOurs()) writer.adopt(path);
          await write(writer);
        },
      );
    let resolved = false;
    try {
      // Reopening a diagnose-only investigation that has its diagnosis means that the user now wants the fix.
      if (mode) await file.set('mode', mode);
      else if (file.field('mode') === 'diagnose' && file.field('status') === 'diagnosed') await file.set('mode', 'fix');
      resolved = await (stuck ? finishPlan(run, file, stuck) : investigateAndFix(run, repository, file));
    } finally {
      if (!resolved) await save(`record ${file.slug} (${file.field('status')})`, async () => {});
    }
    if (!resolved) {
      const left = [...(await repository.uncommitted()).keys()].filter(
        (other) => other !== path && !uncommitted.has(other),
      );
      const note = left.length > 0 ? ` These files have appeared meanwhile: ${listed(left)}.` : '';
      return `The cause: ${file.read('Resolution').root_cause}\n\nNo fix was made.${note} Debug ${file.slug} again to have it fixed.`;
    }
    const { rejected_fixes, verification } = file.read('Resolution');
    await file.set('status', 'resolved');
    const archived = freePath(run.planning.project(), `${dirName(path)}/resolved/${file.slug}`);
    const [entry, symptoms] = [knowledgeEntry(file), file.text];
    await save(`resolve ${file.slug}`, async (writer) => {
      await writer.move(path, archived);
      await writer.edit(knowledgeBaseOf(file), (old) => withLine(old || '# Debug knowledge base\n', entry));
      // The gap may now be closed, which only a review can tell.
      for (const { status, verificationPath: report } of project.phases)
        if (status === 'needs-fixes' && report && sectionText(symptoms, 'Symptoms').includes(report))
          await writer.edit(report, (old) =>
            old.replace(/^status:/m, `debugged: ${file.slug}\n$&`).replace(/^debugged:.*\r?\n(?=debugged:)/m, ''),
          );
    });
    const now = run.planning.project();
    const wereBroken = builtWork(now).filter(({ plans }) =>
      plans.some((plan) => now.broken.some((proof) => proof.path === plan.path)),
    );
    const { broken } = await rerunProofs(run.workspace, now, wereBroken);
    const still = broken.length > 0 ? `\n\nThis work is still broken:\n\n${bullets(broken.map(describeBroken))}` : '';
    return `${stuck ? `${verification} ` : ''}Resolved. The investigation is in ${archived}.${rejected_fixes ? ` These fixes did not help, and are still committed: ${rejected_fixes}.` : ''}${still}`;
  },
});

/** An open investigation to go on with, or the text of a new one. */
async function chooseCase(
  run: Run,
  project: Project,
  args: ArgsOf<typeof debug>,
): Promise<{ path: string; text?: string; mode?: string }> {
  const open = project.scopes.flatMap((scope) => debugFiles(project, scope)).filter((item) => item.open);
  if (args.item) return { path: selectItem(open, args.item, 'investigation').path };
  if (open.length > 0 && args.text === undefined && !args.check && !args.phase && !args.selection) {
    const options = [
      ...open.map(({ path, title, status }) => ({ value: path, label: title, description: status })),
      { value: 'new', label: 'Something new' },
    ];
    const ask = open.length === 1 ? askGate : askDecision;
    const { values } = await ask(run.ui, 'Which investigation?', { continue: 'Continue' }, [
      choice('path', 'These are open', { options, value: open[0]?.path, required: true }),
    ]);
    if (values.path && values.path !== 'new') return { path: values.path };
  }
  const report = await gatherSymptoms(run, project, args);
  const slug = slugOf(report.trigger).replace(/^(?:readme|.*knowledge-base$)/, 'fault') || 'fault';
  const text = newCaseText(report);
  const symptoms = (of: string): string => sectionText(of, 'Symptoms').replace(/^errors:.*(?:\n {2}>.*)*/m, '');
  // A report with the same symptoms resumes the open investigation.
  const same = open.find(({ path }) => symptoms(project.documents.text(path)) === symptoms(text));
  const path = same?.path ?? freePath(project, `${pathIn(activeScope(project), 'debug')}/${slug}`);
  return { path, text: same ? undefined : text, mode: report.mode };
}

/** Returns whether the user has called it fixed. */
async function investigateAndFix(run: Run, repository: Repository, file: CaseFile): Promise<boolean> {
  const diagnoseOnly = file.field('mode') === 'diagnose';
  for (let round = 1; round <= MAX_ROUNDS; round++) {
    if (file.field('status') !== 'awaiting_human_verify') {
      await ensureDiagnosed(run, file, `investigate ${round}`);
      if (diagnoseOnly) return false;
      await run.ui.perform(`fix ${round}`, 'Fix it', () => fix(run, repository, file, `fix ${round}`));
    }
    const problem = await askForVerdict(run, file);
    if (problem === undefined) return true;
    const { root_cause, rejected_fixes, commit = 'no commit', files_changed, fix: change } = file.read('Resolution');
    await file.append('Evidence', { checked: 'The user tried the fix', found: problem });
    await file.eliminate(
      root_cause,
      `The fault remained after its fix${change ? ` (${oneLine(change, 600)})` : ''}: ${problem}\nThat fix (${commit}, in ${files_changed}) is still in the code. The next should undo what of it is not needed.`,
    );
    await file.clear('Reasoning Checkpoint');
    await file.clear('Resolution', { rejected_fixes: rejected_fixes ? `${rejected_fixes}, ${commit}` : commit });
    await file.set('status', 'investigating');
  }
  throw new RunError('failed', `The fault remains after ${MAX_ROUNDS} fixes. What is known is in ${file.path}.`);
}

/** Returns what is still wrong, if anything is. */
async function askForVerdict(run: Run, file: CaseFile): Promise<string | undefined> {
  const { root_cause, fix: change, verification } = file.read('Resolution');
  const facts = Object.entries({ Cause: root_cause, Fix: change, Checks: verification }).flatMap(([label, text]) =>
    text ? `${label}: ${text}` : [],
  );
  const { action, values } = await run.ui.ask({
    kind: 'decision',
    title: 'Is it fixed?',
    parts: [list(facts), input('problem', 'If not, what do you see?', { lines: 2 })],
    actions: [
      { id: 'yes', label: 'It is fixed' },
      { id: 'no', label: 'It is still wrong', needs: 'problem' },
      { id: 'later', label: 'Not now', leaves: true },
    ],
  });
  if (action === 'later')
    throw new RunError('waiting', `The fix waits for your word. Debug ${file.slug} again when you have tried it.`);
  if (action === 'yes' && values.problem?.trim())
    await file.append('Evidence', { checked: 'The user tried the fix', found: values.problem });
  return action === 'no' ? values.problem : undefined;
}

function knowledgeEntry(file: CaseFile): string {
  const { actual = sectionText(file.text, 'Symptoms'), errors = '' } = file.read('Symptoms');
  const { root_cause = '', fix: change = '', files_changed = '' } = file.read('Resolution');
  const words = new Set(`${actual} ${errors}`.toLowerCase().match(/[\p{L}\p{N}_]{4,}/gu));
  const facts = {
    Date: today(),
    'Error patterns': [...words].slice(0, 30).join(', '),
    'Root cause': root_cause,
    Fix: change,
    'Files changed': files_changed,
  };
  return `\n## ${file.slug} — ${oneLine(actual, 100)}\n\n${bullets(Object.entries(facts).map(([label, text]) => `**${label}:** ${oneLine(text, 1000)}`))}\n\n---`;
}
