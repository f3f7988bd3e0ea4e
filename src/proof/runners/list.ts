import { cargo } from './cargo';
import { dotnet } from './dotnet';
import { go } from './go';
import { gradle } from './gradle';
import { jest } from './jest';
import { maven } from './maven';
import { mocha } from './mocha';
import { nodeTest } from './node-test';
import { packageScripts } from './package-scripts';
import { pytest } from './pytest';
import type { Runner } from './runner';
import { unittest } from './unittest';
import { vitest } from './vitest';

/** Of two runners that could run a folder's tests, the earlier is used. */
export const RUNNERS: readonly Runner[] = [
  ...[packageScripts, vitest, jest, mocha, nodeTest],
  ...[pytest, unittest, cargo, go, maven, gradle, dotnet],
];

export function withoutPasses(output: string): string {
  return RUNNERS.reduce((lines, runner) => runner.withoutPasses?.(lines) ?? lines, output.split('\n')).join('\n');
}
