import { stateOf, type TestResult } from './report';
import type { Runner } from './runner';

const BINARY = /^\s+(?:Running .*[/\\]deps[/\\](\w+)-\w+(?:\.exe)?\)?|(Doc-tests \S+))$/;
// A doc test's name has its line, which any edit changes.
const TEST_LINE = /^test (.+?)(?: \(line \d+\))?(?: - [a-z ]+)? \.\.\. (ok|FAILED|ignored)\b/;
const INLINE_TESTS = /^#\[cfg\((?:all\()?test\b.*\]\s*(?:(?:#\[|\/\/).*\r?\n\s*)*(?:pub\S* )?mod \w+\s*\{/m;

export const cargo: Runner = {
  suite: {
    manifests: /\/Cargo\.toml$/,
    sources: /\.rs$/,
    detect({ has, text }) {
      const includesNested = /^\[workspace\b/m.test(text('Cargo.toml'));
      const command = `cargo test --no-fail-fast${includesNested ? ' --workspace' : ''}`;
      return has('Cargo.toml') ? { command, includesNested } : undefined;
    },
  },
  instrument({ words, reportDir }) {
    if (words[0] !== 'cargo' || words[1] !== 'test' || !reportDir) return undefined;
    return { flags: words.includes('--no-fail-fast') ? [] : ['--no-fail-fast'], after: 'test' };
  },
  read({ lines }) {
    const results: TestResult[] = [];
    let group = '';
    for (const line of lines()) {
      group = BINARY.exec(line)?.slice(1).find(Boolean) ?? group;
      const [, name, word = ''] = TEST_LINE.exec(line) ?? [];
      if (name) results.push({ group, name, state: stateOf(word) });
      const crate = /^error: could not compile `(.+?)`/.exec(line)?.[1];
      if (crate) results.push({ name: crate, state: 'unbuilt' });
    }
    return results;
  },
};

/** Rust keeps unit tests in a module of the source file, which rustfmt closes with a brace at the start of a line. */
export function splitInlineTests(text: string): { source: string; tests: string } {
  const start = text.search(INLINE_TESTS);
  if (start < 0) return { source: text, tests: '' };
  const closing = [...text.slice(start).matchAll(/^\}[ \t\r]*(?:\n|$)/gm)];
  // Such a brace may also stand in a test's string, so the module ends at the first that only code can follow.
  const end = closing.find(({ index, 0: brace }) =>
    /^\s*(?:$|\/\/|#\[|(?:pub|fn|impl|mod|use|struct|enum|const|static|trait|type)\b)/.test(
      text.slice(start + index + brace.length, start + index + 200),
    ),
  );
  const stop = end ? start + end.index + end[0].length : text.length;
  return { source: text.slice(0, start) + text.slice(stop), tests: text.slice(start, stop) };
}
