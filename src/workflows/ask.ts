import { z } from 'zod';
import system from '../../prompts/ask.md';
import { acceptUnless, sendBack, type Verdict } from '../agent/verdict';
import { decisionSections } from '../engine/jobs/briefing';
import { projectText, readOnlyTools } from '../engine/jobs/project-tools';
import { pathsIn, quoteFiles } from '../engine/jobs/quoted-files';
import type { Run } from '../engine/run/run';
import type { Exchange, WorkOffer } from '../frontend/conversation';
import type { RunEnd } from '../frontend/events';
import { activeScope, currentPhase } from '../planning/project/next-action';
import { PLANNING_DIR } from '../planning/source';
import { attentionSections, phaseRows } from '../planning/status/status-text';
import { loadImages } from '../store/images';
import { projectStatus } from '../store/project-status';
import { Thread } from '../store/thread';
import { hasProject, readProjectAt } from '../system/disk-source';
import { RunError } from '../system/run-error';
import { makeUserDirPrivate } from '../system/user-dirs';
import { background } from '../text/excerpt';
import { paragraphs, section } from '../text/template';
import { bullets, clip, listed, oneLine } from '../text/words';
import { internalText, required, toggle } from './arguments';
import { defineWorkflow } from './workflow';

const MAX_MESSAGE_LENGTH = 30_000;
const MAX_THREAD_LENGTH = 16_000;
const CITATION = /(?<![\w/:.-])([\p{L}\w./-]+\.[a-z]\w*):(\d+)/gu;

const work = z.object({
  kind: z.enum(['quick', 'debug', 'todo', 'phase']),
  text: z.string().min(1).describe('What to do. Its first line is a short title'),
});
const reply = z.object({ answer: z.string().min(1), work: work.optional() });

/** Takes no lock, so it works beside a build. The frontend starts the work that it offers, once the user says yes. */
export const ask = defineWorkflow({
  name: 'ask',
  title: 'Ask',
  about: 'Answer a question about the code or the project, and change nothing',
  args: {
    text: required(),
    new: toggle('Forget the conversation so far'),
    /** What the editor adds to the text: the open file, selected code, problems or a terminal's output. */
    selection: internalText(),
    /** What the latest run did. */
    follows: internalText(),
    images: internalText(),
  },
  worksWithoutProject: true,
  worksReadOnly: true,
  takesWholeRepository: true,
  isAside: true,
  async perform(run, args): Promise<RunEnd> {
    const { ui, jobs, workspace } = run;
    const question = args.text?.trim();
    if (!question) throw new RunError('bad-input', 'Say what you want to know.');
    if (question.length > MAX_MESSAGE_LENGTH)
      throw new RunError(
        'bad-input',
        `A message can have ${MAX_MESSAGE_LENGTH} characters. Save the text in a file, and name that.`,
      );
    makeUserDirPrivate();
    const thread = new Thread(run.root);
    if (args.new) thread.clear();
    const attached = args.selection && clip(workspace.secrets.redact(args.selection), MAX_MESSAGE_LENGTH);
    const id = thread.add(question, attached);
    const earlier = threadText(thread.exchanges.filter((each) => each.id !== id));
    jobs.images.push(...loadImages(run.root, args.images?.split(' ')));

    const files = pathsIn(paragraphs(question, attached?.split('\n', 1)[0]));
    const brief = paragraphs(
      projectNote(run, question),
      (await quoteFiles(workspace, files, paragraphs(question, attached))).text,
      section('The conversation so far', earlier),
      section('The latest run', args.follows ?? ''),
      section('Attached', attached ?? ''),
      section('The message', question),
    );
    let wasSentBack = false;
    const review = (result: z.infer<typeof reply>): Verdict => {
      const isUnplaced = result.work?.kind === 'phase' && !activeScope(readProjectAt(run.root)).roadmapPath;
      if (isUnplaced)
        return sendBack('There is no roadmap to add a phase to. Offer a first part as a quick task, or advise Begin.');
      const places = wasSentBack ? [] : falseCitations(run, result.answer);
      wasSentBack = true;
      return acceptUnless(places.map((place) => `${place} does not exist. Give the path from the project root.`));
    };
    const tools = readOnlyTools(workspace);
    const job = { kind: 'ask' as const, system, brief, files, tools, onlyReads: true, result: reply, review };
    const result = workspace.secrets.redactAll(await ui.perform('answer', 'Look it up', () => jobs.run('answer', job)));

    const unfound = falseCitations(run, result.answer);
    const answer = paragraphs(result.answer, unfound.length > 0 && `These places were not found: ${listed(unfound)}.`);
    const said = paragraphs(earlier, threadText([{ id, question, answer }]));
    const offer = result.work && offerOf(result.work, said, attached, args.images);
    thread.change(id, { answer, offer });
    return {
      outcome: 'done',
      message: answer,
      offer,
      report: { text: answer, json: { answer, work: result.work ?? null } },
    };
  },
});

function projectNote({ root, planning }: Run, topic: string): string {
  if (!hasProject(root)) return '';
  const project = planning.project();
  const scope = activeScope(project);
  const report = projectStatus(root, project);
  const phases = phaseRows(report).map(({ number, title, status }) => `Phase ${number}, ${title}: ${status}`);
  const open = attentionSections(report).map(
    ({ title, items }) => `${title}: ${listed(items.map(({ text }) => text))}`,
  );
  return paragraphs(
    section(
      `Where the project stands, by its files in ${PLANNING_DIR}`,
      background(PLANNING_DIR, bullets([report.next.reason, ...open, ...phases])),
    ),
    decisionSections(project, currentPhase(scope) ?? { scope, dir: null }, topic),
  );
}

/** The latest exchanges that fit. */
function threadText(exchanges: readonly Exchange[]): string {
  const texts = exchanges.map(({ question, attached, answer = '(no answer)', offer, isTaken }) =>
    paragraphs(
      `User: ${clip(question, 4000)}`,
      attached && clip(attached, 1500),
      `Assistant: ${clip(answer, 4000)}`,
      offer && `(Offered, and ${isTaken ? 'started' : 'not started'}: ${offer.text})`,
    ),
  );
  let room = MAX_THREAD_LENGTH;
  const first = texts.findLastIndex(({ length }) => {
    room -= length;
    return room < 0;
  });
  return paragraphs(...texts.slice(first + 1));
}

function falseCitations({ workspace }: Run, answer: string): string[] {
  return [...answer.replace(/```[\s\S]*?```/g, '').matchAll(CITATION)].flatMap(([place, path = '', line]) => {
    const lines = projectText(workspace, path)?.split('\n').length;
    // Without a folder, `example.com:8080` looks like a file too.
    return (lines === undefined ? path.includes('/') : Number(line) > lines) ? place : [];
  });
}

function offerOf({ kind, text }: z.infer<typeof work>, said: string, selection?: string, images?: string): WorkOffer {
  const follows = section('The conversation that led to this work', said);
  const offers = {
    quick: { label: 'Start the quick task', name: 'quick', args: { text, selection, follows, images } },
    debug: { label: 'Debug it', name: 'debug', args: { text, selection, follows } },
    todo: { label: 'Add the todo', name: 'add-todo', args: { text } },
    phase: {
      label: 'Add the phase',
      name: 'add-phase',
      args: { name: oneLine(text.replace(/\n.*/s, ''), 80), goal: text },
    },
  } as const;
  return { ...offers[kind], text };
}
