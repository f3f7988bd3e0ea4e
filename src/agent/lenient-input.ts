// Mends the slips that models make with JSON: a list sent as text, "1" for a number, null for a field that is left out.

import type { z } from 'zod';
import { orUndefined } from '../system/run-error';

type Key = PropertyKey;

/** Returns a copy of `input` with the values that `issues` complain of mended, or undefined if none could be. */
export function mended(input: unknown, issues: readonly z.core.$ZodIssue[]): { value: unknown } | undefined {
  const root = { value: structuredClone(input) };
  const count = slipsIn(issues, ['value']).filter(([path, expected]) => mend(root, path, expected)).length;
  return count > 0 ? root : undefined;
}

function slipsIn(issues: readonly z.core.$ZodIssue[], prefix: Key[]): [path: Key[], expected?: string][] {
  return issues.flatMap((issue): [Key[], string?][] => {
    const path = [...prefix, ...issue.path];
    if (issue.code === 'invalid_union') return [[path], ...slipsIn(issue.errors.flat(), path)];
    return [[path, issue.code === 'invalid_type' ? issue.expected : undefined]];
  });
}

function mend(root: object, path: Key[], expected: string | undefined): boolean {
  const parent: unknown = path.slice(0, -1).reduce<unknown>((inner, key) => Reflect.get(Object(inner), key), root);
  const key = path.at(-1) ?? '';
  if (typeof parent !== 'object' || parent === null) return false;
  const value: unknown = Reflect.get(parent, key);
  if (value === null && !Array.isArray(parent)) return Reflect.deleteProperty(parent, key);
  const better = converted(value, expected);
  return better !== undefined && Reflect.set(parent, key, better);
}

function converted(value: unknown, expected: string | undefined): unknown {
  if (expected === 'string') return typeof value === 'number' ? String(value) : undefined;
  if (typeof value !== 'string' || !expected) return undefined;
  const parsed: unknown = orUndefined(() => JSON.parse(value));
  const kind = Array.isArray(parsed) ? 'array' : typeof parsed;
  return parsed !== null && kind === expected.replace('int', 'number').replace('record', 'object') ? parsed : undefined;
}
