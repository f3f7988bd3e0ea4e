import fc from 'fast-check';
import { expect, test } from 'vitest';
import { codeMap } from '../../src/engine/jobs/code-map';
import { background, excerpt, fitBrief } from '../../src/text/excerpt';
import { PHASE, plan, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { briefOf, call, lastResults, submit, write } from '../support/messages-server';
import { promptCache } from '../support/prompt-cache';
import { holds, JOBS, judging, planData, planning, writesTheFile } from '../support/scripts';
import { build, runWorkflow } from '../support/workflow';

const twoTasks = () =>
  repository({ ...shop(plan('01', [task('Add a', 'src/a.txt'), task('Add b', 'b.txt')])), 'AGENTS.md': 'Be brief.' });

test('a large file gives its most relevant sections, and no locked decision is cut', async () => {
  const filler = Array.from(
    { length: 80 },
    (_, index) => `## Topic ${index}\n\n${'Nothing of note here. '.repeat(20)}\n`,
  );
  const decisions = Array.from({ length: 60 }, (_, index) => `- D-${index}: ${'Keep to this. '.repeat(10)}end${index}`);
  const project = repository({
    ...shop(),
    '.planning/PROJECT.md': `# Shop\n\n${filler.toSpliced(55, 0, '## Cart\n\nA buyer collects items in a cookie.\n').join('\n')}`,
    '.planning/CONTEXT.md': `## Locked Decisions\n\n${decisions.join('\n')}\n`,
  });
  const { requests } = await runWorkflow(project, 'plan', {
    args: { phase: '2', research: false },
    script: planning(planData('A', 'a')),
    settings: { contextTokens: 3000 },
  });
  expect(briefOf(requests[0]).length).toBeLessThanOrEqual(12_000);
  expect(briefOf(requests[0])).toContain('[…]\n## Cart\n\nA buyer collects items in a cookie.');
  expect(briefOf(requests[0]).match(/end\d+/g)).toHaveLength(60);
});

test('an excerpt keeps to its limit, and only background is ever cut', () => {
  const text = fc
    .array(fc.constantFrom('## Cart\n', '\n', 'buyer ', 'x'.repeat(90), '</background>\n'), {
      maxLength: 300,
      size: 'max',
    })
    .map((parts) => parts.join(''));
  fc.assert(
    fc.property(text, fc.integer({ min: 20, max: 3000 }), (body, limit) => {
      expect(excerpt(body, limit, 'buyer').length).toBeLessThanOrEqual(limit);
      const brief = fitBrief(`Before.\n\n${background('f', body)}\n\nAfter.`, limit);
      expect(brief).toMatch(/^Before\.\n[\s\S]*\nAfter\.$/);
      expect(brief.length).toBeLessThanOrEqual(Math.max(limit, 460));
    }),
  );
});

test('at 70% of the window, a new conversation goes on from a handoff note', async () => {
  const nearlyFull = { calls: [write('src/a.txt', 'a')], usage: { input_tokens: 700_000, output_tokens: 10 } };
  const script = { [JOBS.task]: [nearlyFull, { text: 'The file is written; submit it.' }, [submit()], writesTheFile] };
  const { outcome, requests } = await build(twoTasks(), script);
  expect([outcome, requests[2].messages.length]).toEqual(['done', 1]);
  expect(lastResults(requests[1])).toContain('nearly full');
  expect(briefOf(requests[2])).toMatch(/Add a[\s\S]*write_file src\/a.txt\n\nThe file is written; submit it./);
});

test('the prefix is cached from turn to turn and from task to task, and the map follows the files', async () => {
  const [account, usages] = [promptCache(), []];
  const usageOf = (request, calls) => usages[usages.push(account(request, calls)) - 1];
  const many = Array(15).fill(call('read_file', { path: 'AGENTS.md' }));
  const { requests } = await build(
    twoTasks(),
    { [JOBS.task]: [many, writesTheFile, writesTheFile] },
    { api: { usageOf } },
  );
  expect(usages[1].cache_read_input_tokens).toBe(usages[0].cache_creation_input_tokens);
  // The third request is the first task's inspection.
  expect(usages[3].cache_read_input_tokens).toBeGreaterThan(1024);
  expect(requests.map((request) => briefOf(request).includes('src/: a.txt'))).toEqual([false, false, true]);
});

test('the map of a large tree stays small', () => {
  const map = codeMap(
    Array.from({ length: 50_000 }, (_, index) => `packages/p${index % 30}/src/m${index % 700}/file${index}.ts`),
  );
  expect([map.length <= 3000, map.includes('packages/p29/')]).toEqual([true, true]);
});

test('each stage hands its decisions and blockers on as data', async () => {
  const project = repository(shop());
  const data = planData('A', 'a.txt', {
    decisions: ['Plain text, as it diffs well'],
    blockers: ['The encoding is unconfirmed'],
  });
  await runWorkflow(project, 'plan', { args: { research: false }, script: planning(data), answers: ['approve'] });
  const built = await build(project, {
    [JOBS.task]: [[write('a.txt', 'text'), submit({ decisions: ['UTF-8'], blockers: ['No Windows test'] })]],
  });
  expect(briefOf(built.requests[0])).toContain(
    '- Decided: Plain text, as it diffs well\n- Open: The encoding is unconfirmed',
  );
  expect(project.read(`${PHASE}/01-01-SUMMARY.md`)).toMatch(/blockers:\s+- No Windows test/);
  const reviewed = await runWorkflow(project, 'review', {
    script: { [JOBS.review]: [judging(() => holds('a.txt', 'text'))] },
  });
  expect(briefOf(reviewed.requests[0])).toMatch(
    /Intent: A, so that[\s\S]*Decided: UTF-8\n- 01-01. Open: No Windows test/,
  );
});

test('a brief that is too long is sent once, and the message names the settings', async () => {
  const { message, requests } = await build(twoTasks(), () => ({ status: 400, message: 'prompt is too long' }));
  expect([message, requests.length]).toEqual([expect.stringContaining('towpath.contextWindow'), 1]);
});
