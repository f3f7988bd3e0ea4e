// Runs one of the model's tool calls, and shows it to the user.
import type { Image, ToolCall, ToolResult } from '../frontend/model';
import { saveScreenshot } from '../store/images';
import { isRunError, messageOf } from '../system/run-error';
import { lineDiff } from '../text/line-diff';
import { clip, oneLine } from '../text/words';
import type { Agent, Progress } from './job';
import { Denied, type Tool } from './tool';

/** The first of these fields that a call has says what it is about. */
const SUBJECTS = ['command', 'pattern', 'path', 'steps', 'url', 'question'] as const;
const MAX_SHOWN_RESULT = 2000;
const MAX_SHOWN_DIFF_LINES = 200;

/** Any pictures that the tool has for the model are added to `images`. */
export async function runTool(
  { show, redact }: Agent,
  tools: readonly Tool[],
  { id, name, input }: ToolCall,
  { actions, outputs }: Progress,
  images: Image[],
): Promise<ToolResult> {
  const fields: Partial<Record<(typeof SUBJECTS)[number], unknown>> = input ?? {};
  const subject = oneLine(redact(String(SUBJECTS.map((field) => fields[field]).find(Boolean) ?? '')));
  const entry = { type: 'tool' as const, id, name, subject };
  show({ ...entry, state: 'running' });
  let diff: string[] | undefined;
  const onChange = (before: string, after: string): void => {
    const lines = lineDiff(redact(before), redact(after)).map((line) => line.slice(0, 300));
    diff = lines.length > MAX_SHOWN_DIFF_LINES ? [...lines.slice(0, MAX_SHOWN_DIFF_LINES), '…'] : lines;
  };
  let screenshot: string | undefined;
  const onImage = (image: Image): void => {
    images.push(image);
    if (image.type === 'image/jpeg') screenshot = saveScreenshot(image.data);
  };
  let editNote = '';
  const onEdited = (command: string): void => {
    editNote = `The user changed the command to: ${command}\n`;
    entry.subject = oneLine(redact(command));
    show({ ...entry, state: 'running' });
  };
  const shown = (text: string): string => clip(redact(editNote + text), MAX_SHOWN_RESULT);
  const tool = tools.find((candidate) => candidate.name === name);
  const told = (text: string): string =>
    editNote + (tool?.isReadWhole ? text : outputs.shorten(redact(text), tools.includes(outputs.tool)));
  try {
    if (!tool) throw new Error(`This job has no tool called ${name}.`);
    const text = await tool.run(input, { onChange, onImage, onEdited });
    actions.push(`${name} ${entry.subject}`);
    show({ ...entry, state: 'done', output: shown(text), diff, screenshot });
    return { id, text: told(text), isError: false };
  } catch (error) {
    actions.push(`${name} ${entry.subject} (failed)`);
    const state = error instanceof Denied ? 'denied' : 'failed';
    show({ ...entry, state, output: shown(messageOf(error)), screenshot });
    if (isRunError(error)) throw error;
    return { id, text: told(messageOf(error)), isError: true };
  }
}
