import { basename } from 'node:path';
import { blockers } from '../../diagnostics/conflicts/blockers';
import { notices } from '../../diagnostics/conflicts/notices';
import { warnings } from '../../diagnostics/conflicts/warnings';
import { SavedAnswers } from '../../engine/run/saved-answers';
import { refreshed, selectOpenPhase } from '../../engine/run/select';
import type { Ending } from '../../frontend/events';
import { unpadded } from '../../planning/names';
import { phaseHandle } from '../../planning/project/lookup';
import { withChanges } from '../../planning/project/overlay';
import type { Phase, Project } from '../../planning/project/project';
import { isRunError, RunError } from '../../system/run-error';
import { paragraphs, section } from '../../text/template';
import { bullets, count } from '../../text/words';
import { internalText, option, required, toggle } from '../arguments';
import { forgetBroken } from '../change/edits';
import { askingForPhase, onTreeRow } from '../editor-command';
import { askDecision, input } from '../forms';
import { savingFor, setPhaseTitle } from '../phase-work';
import { agreePlans, describePlans, writePlans } from '../plan/drafting';
import { featureWork } from '../plan/feature-work';
import { readSource, type Source } from '../plan/imported-source';
import { planPaths } from '../plan/plan-checker';
import { replacingUnbuilt } from '../plan/render-plans';
import { defineWorkflow } from '../workflow';
import { JUDGED_CHECKS, judgedConflicts } from './judged-conflicts';
import { blockersOf, type Report, reportForm, reportJson, reportText } from './report';
import { decisionChanges, instructionFor, resolutionsOf } from './resolutions';

export const importPlan = defineWorkflow({
  name: 'import',
  title: 'Import',
  about: 'Check an outside document against the project, and convert it to plans',
  args: {
    phase: required(),
    from: {
      ...option('FILE', 'The file to read, or the folder of a spec-kit, Kiro or OpenSpec feature'),
      path: 'read',
    },
    reportOnly: toggle('Print the conflict report and write nothing. Exit 1 with blockers'),
    /** The document itself, where it is not a saved file. */
    text: internalText(),
  },
  editor: {
    title: 'Import as Plans…',
    when: 'towpath.hasRoadmap',
    menus: [
      onTreeRow(/^phase /, '1_work@3'),
      {
        menu: 'explorer/context',
        when: 'towpath.hasProject && resourceExtname =~ /^\\.(md|markdown|txt|rst|adoc)$/i',
        group: '7_modification',
      },
      {
        menu: 'explorer/context',
        when: 'towpath.hasProject && explorerResourceIsFolder && resourceDirname =~ /[\\\\/](specs|changes)$/',
        group: '7_modification',
      },
    ],
    rerunsAfterReload: true,
    async completeArgs(given, prompts) {
      const document = given.text === undefined ? await prompts.document(given.from) : {};
      const withPhase = askingForPhase('Import into which phase?', 'No phase is open. Add one first.');
      return withPhase({ ...given, ...document }, prompts);
    },
  },
  async perform(run, args): Promise<Ending> {
    const project = run.planning.snapshot();
    const phase = selectOpenPhase(project, args.phase);
    const given = args.from !== undefined || args.text !== undefined ? readSource(run.root, args) : undefined;
    if (!given && args.reportOnly) throw new RunError('bad-input', 'A report needs a document: give --from FILE.');
    setPhaseTitle(run, 'Import into', phase);
    const name = `import ${args.reportOnly ? 'report' : ''} ${phaseHandle(phase)} ${given?.path}`;
    return SavedAnswers.during(run, name, args.resume || args.reportOnly, async (answers) => {
      const report = await compare(answers, project, phase, given ?? (await askForText(answers)));
      if (!args.reportOnly) return convert(answers, phase, report);
      const open = blockersOf(report).length;
      return {
        outcome: open > 0 ? 'failed' : 'done',
        message: `${count(open, 'blocker')}.`,
        report: { text: reportText(report), json: reportJson(report) },
      };
    });
  },
});

/** Asks for pasted text. Rejected text is shown again with the reason, so that the user does not lose it. */
async function askForText(answers: SavedAnswers): Promise<Source> {
  for (let [value, help] = ['', '']; ; ) {
    const { values } = await askDecision(answers, 'Paste the document', { check: 'Check for conflicts' }, [
      input('text', 'A design, an RFC or a plan', { lines: 16, required: true, value, help }),
    ]);
    try {
      return readSource(answers.run.root, { text: values.text });
    } catch (error) {
      if (!isRunError(error)) throw error;
      [value, help] = [values.text ?? '', error.message];
    }
  }
}

/** Every check runs before anything is shown. */
async function compare(answers: SavedAnswers, project: Project, phase: Phase, source: Source): Promise<Report> {
  const context = { project, phase, document: source.document };
  const conflicts = [blockers, warnings, notices].flatMap((rules) => rules(context));
  const hasModel = await answers.run.jobs.hasModel();
  const judged = hasModel ? await judgedConflicts(answers, context, conflicts) : [];
  const skipped = hasModel ? '' : `There is no API key, so these checks did not run: ${JUDGED_CHECKS.join('; ')}.`;
  return { project, source, conflicts: [...conflicts, ...judged], skipped };
}

async function convert(answers: SavedAnswers, original: Phase, report: Report): Promise<string> {
  const { run } = answers;
  const resolutions = resolutionsOf(blockersOf(report), (await answers.ask(reportForm(report))).values);
  const changed = await decisionChanges(answers, report.project, original, resolutions);
  const decisions = changed.texts;
  const project = withChanges(report.project, decisions);
  const phase = refreshed(project, original);
  const instructions = resolutions.map(instructionFor);
  const rulings = section(
    'How the user settled its conflicts with the project',
    paragraphs(bullets(instructions), changed.ended.length > 0 && changed.account),
  );
  const remarks = report.conflicts
    .filter(({ severity }) => severity !== 'error')
    .map(({ message, found }) => `${message}: ${found}`);
  const told = { rulings, remarks: section('Also noticed', bullets(remarks)) };
  const { commission, changes } = featureWork(run.root, replacingUnbuilt(project, phase), report.source, told);
  const adopting = withChanges(project, changes);
  const destination = replacingUnbuilt(adopting, refreshed(adopting, phase));
  const { plans } = await agreePlans(answers, destination, commission);

  const origin = report.source.path ? basename(report.source.path) : 'pasted text';
  const saving = savingFor(phase, `import ${describePlans(plans)}`, `Imported phase ${phase.number} from ${origin}`);
  await run.planning.save(saving, async (writer) => {
    const paths = [...decisions.keys(), ...planPaths(destination, plans), ...changes.keys()];
    await run.planning.assertUnedited(report.project, paths);
    await writer.apply(decisions);
    await writePlans(run, writer, destination, plans);
    await writer.apply(changes);
  });
  forgetBroken(run, report.project, changed);
  const settled = resolutions.length > 0 ? `, with ${count(resolutions.length, 'blocker')} settled` : '';
  const ending = `Imported ${describePlans(plans)} into phase ${unpadded(phase.number)}${settled}.`;
  return paragraphs(ending, bullets(commission.notesOn?.(plans) ?? []));
}
