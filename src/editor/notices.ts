import { oneLine } from '../text/words';

/** A notification runs `[text](command:…)` as a link, so a project's or a model's text must not form one. */
export function plainNotice(text: string, limit = 300): string {
  return oneLine(withoutCodeMarks(text.split('\n', 1)[0] ?? ''), limit).replaceAll('](', '] (');
}

/** Labels draw `$(name)` as an icon. */
export function plainLabel(text: string, limit?: number): string {
  return oneLine(withoutCodeMarks(text), limit).replaceAll('$(', '\\$(');
}

/** Neither draws Markdown. */
function withoutCodeMarks(text: string): string {
  return text.replace(/`([^`]+)`/g, '$1');
}
