import { applyEdits, modify } from 'jsonc-parser';

/** A config.json with a value at a path such as `git.remote`, in the file's own indentation. */
export function withSetting(text: string, path: string, value: unknown): string {
  const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
  const formattingOptions = { insertSpaces: indent !== '\t', tabSize: indent.length };
  return applyEdits(text, modify(text, path.split('.'), value, { formattingOptions }));
}
