import { describe, expect, test } from 'vitest';
import { towpath } from '../support/cli';
import { buildOnFakes, runOnFakes } from '../support/fakes';
import { findingsIn } from '../support/findings';
import { repository } from '../support/folder';
import { lockkeeper, SECOND_PLAN } from '../support/gsd';
import { writesTheFile } from '../support/scripts';

const SECOND = '.gsd/milestones/M001/slices/S02/S02-PLAN.md';
const convert = (project, answer = 'convert') => runOnFakes(project, 'convert', { answers: [answer] });
const statusOf = async ({ root }) => (await towpath(root, ['status', '--json'])).json;

describe.concurrent("another tool's folder", () => {
  test.for([
    ['nested', '.gsd'],
    ['flat', '.gsd'],
    ['nested', '.sf'],
  ])('opens in place: %s %s', async ([layout, dir]) => {
    const project = repository(lockkeeper(layout, dir));
    const status = await statusOf(project);
    expect(status).toMatchObject({
      project: 'Lockkeeper',
      readOnly: dir,
      next: { command: 'build', phase: '02' },
      phases: [
        { name: 'Log a boat', plans: [{ done: true }] },
        { name: 'Daily list', plans: [{ done: false }] },
      ],
    });
    expect(project.read(status.phases[1].plans[0].path)).toBe(SECOND_PLAN);
    expect(project.status()).toBe('');
  });

  test('has its findings at its own files', async () => {
    const project = repository({
      ...lockkeeper(),
      [SECOND]: SECOND_PLAN.replace('list.txt`\n  - Done', 'list.txt || true`\n  - Done'),
    });
    expect((await towpath(project.root, ['check'])).stdout).toMatch(/S02-PLAN\.md:14:\d+: warning.*verify-cannot-fail/);
  });

  test('is checked by the name of a file that exists, and no other', async () => {
    const { root } = repository(lockkeeper());
    expect((await towpath(root, ['check', SECOND])).stdout).toContain('0 errors');
    expect((await towpath(root, ['check', 'S02.md'])).stderr).toContain('S02.md does not exist');
  });

  test.for([['build'], ['add-phase', 'More'], ['add-todo', 'Oil the gate'], ['doctor', '--fix', '--yes']])(
    'is not changed by %s',
    async (args) => {
      const project = repository(lockkeeper());
      const { stdout, stderr } = await towpath(project.root, args);
      expect([stdout + stderr, project.status(), project.has('.planning')]).toEqual([
        expect.stringMatching(/convert/i),
        '',
        false,
      ]);
    },
  );

  test('that only shares the name is told apart', async () => {
    const project = repository({ '.gsd/SPEC.md': '# Spec', '.gsd/phases/1/1.1-PLAN.md': '# Plan' });
    for (const command of ['status', 'convert'])
      expect(await towpath(project.root, [command])).toMatchObject({
        code: 2,
        stderr: expect.stringMatching(/\.gsd.*(other|different|unrelated) tool/s),
      });
  });
});

describe.concurrent('a milestone whose listed slices are done', () => {
  const OWN = '.gsd/milestones/M001/M001';
  const omitting = (layout = 'nested') =>
    Object.fromEntries(
      Object.entries(lockkeeper(layout)).map(([path, text]) => [path, text.replace(/- \[ \] \*\*S02[\s\S]*/, '')]),
    );
  const validated = (verdict) => ({
    ...omitting(),
    [SECOND]: SECOND_PLAN.replace('[ ]', '[x]'),
    [`${OWN}-VALIDATION.md`]: `---\nverdict: ${verdict}\n---\nNight boats are lost.\n`,
  });

  test.for(['nested', 'flat'])('is open if its roadmap omits a slice with open tasks: %s', async (layout) => {
    const project = repository(omitting(layout));
    expect(await statusOf(project)).toMatchObject({ percent: 50, next: { command: 'build', phase: '02' } });
    expect((await towpath(project.root, ['check'])).stdout).toMatch(/ROADMAP\.md.*S02 has open work/);
    expect((await convert(project)).message).toContain('3 tasks (2 done)');
  });

  test('is open if its validation calls for remediation, before and after Convert', async () => {
    const project = repository(validated('needs-remediation'));
    const open = { percent: 50, next: { phase: '02' }, phases: [{}, { name: 'Remediate M001' }] };
    expect(await statusOf(project)).toMatchObject(open);
    await convert(project);
    expect(await statusOf(project)).toMatchObject(open);
    expect(project.read('.planning/phases/02-remediate-m001/02-RESEARCH.md')).toContain('Night boats');
    expect(findingsIn(project)).toEqual([]);
  });

  test('needs no phase for remediation while a slice is open', async () => {
    const { phases } = await statusOf(repository({ ...validated('needs-remediation'), [SECOND]: SECOND_PLAN }));
    expect(phases.map(({ name }) => name)).toEqual(['Log a boat', 'Daily list']);
  });

  test.for([
    ['its validation passed', validated('pass')],
    ['its validation only asks for attention', validated('needs-attention')],
    ['the omitted slice has a summary', { ...omitting(), [SECOND.replace('PLAN', 'SUMMARY')]: '# Done\n' }],
    ['it has shipped', { ...validated('needs-remediation'), [SECOND]: SECOND_PLAN, [`${OWN}-SUMMARY.md`]: '# Done\n' }],
    ['it is parked', { ...validated('needs-remediation'), [SECOND]: SECOND_PLAN, [`${OWN}-PARKED.md`]: '# Parked\n' }],
  ])('is finished if %s', async ([, files]) => expect((await statusOf(repository(files))).percent).toBe(100));
});

describe.concurrent('Convert', () => {
  test('previews, carries the project over, and leaves only the open task to build', async () => {
    const project = repository(lockkeeper());
    const { questions, message } = await convert(project);
    expect(JSON.stringify(questions[0].parts)).toMatch(
      /2 slices \(1 done\).*3 tasks \(2 done\).*CAPTURES.*unique_milestone_ids/,
    );
    expect(message).toContain('Not carried over');
    expect(project.filesOf('HEAD').filter((path) => !path.startsWith('.planning/'))).toEqual([]);
    expect(project.read('.planning/CONTEXT.md')).toContain('Storage: Plain text');
    expect(project.read('.planning/REQUIREMENTS.md')).toMatch(
      /- \[ \] \*\*R-001\*\*: List the day[\s\S]*Future[\s\S]*Tolls/,
    );
    expect(JSON.parse(project.read('.planning/config.json'))).toEqual({ model_profile: 'budget' });
    expect([findingsIn(project), project.status()]).toEqual([[], '']);

    const run = await buildOnFakes(project, writesTheFile);
    expect([run.message, run.requests.length]).toEqual([expect.stringContaining('1 task verified'), 1]);
    expect(JSON.stringify(run.requests)).toMatch(/Plain text/);
    expect(project.read(SECOND)).toBe(SECOND_PLAN);
  });

  test.for([
    ['an open box that is no slice', '- [ ] **Slice 3: Tolls**\n', 'Slice 3'],
    ['an open row that is no slice', '| S02a | Tolls | low | — | ⬜ | |\n', 'S02a'],
    ['a merge conflict', '<<<<<<< HEAD\n=======\n>>>>>>> topic\n', 'merge conflict'],
  ])('refuses a roadmap with %s, which is never finished', async ([, text, named]) => {
    const path = '.gsd/milestones/M001/M001-ROADMAP.md';
    const project = repository({ ...lockkeeper(), [path]: lockkeeper()[path].replace('[ ]', '[x]') + text });
    expect((await statusOf(project)).percent).toBeLessThan(100);
    expect((await towpath(project.root, ['check'])).stdout).toMatch(new RegExp(`M001-ROADMAP.md:11:.*${named}`));
    expect([(await convert(project)).message, project.has('.planning')]).toEqual([
      expect.stringContaining(named),
      false,
    ]);
  });

  test('keeps a task with a letter in its id, and a decision with a bar in its code', async () => {
    const files = lockkeeper();
    const project = repository({
      ...files,
      [SECOND]: SECOND_PLAN.replace('T02', 'T01a'),
      '.gsd/DECISIONS.md': files['.gsd/DECISIONS.md'].replace('Plain text', '`csv | tsv`'),
    });
    expect((await convert(project)).message).toContain('3 tasks (2 done)');
    expect(project.read('.planning/CONTEXT.md')).toContain('`csv | tsv` — Easy to copy');
  });

  test('keeps apart two milestones that share a number', async () => {
    const open = Object.entries(lockkeeper()).map(([path, text]) => [path.replaceAll('M001', 'M001-aa11aa'), text]);
    const project = repository({
      ...Object.fromEntries(open),
      '.gsd/milestones/M001-bb22bb/M001-bb22bb-ROADMAP.md': '# M001-bb22bb: Tolls\n\n- [x] **S01: Take a toll**\n',
      '.gsd/milestones/M001-bb22bb/M001-bb22bb-SUMMARY.md': '# Tolls are taken\n',
    });
    expect((await convert(project)).message).toContain('2 milestones (1 done), 3 slices (2 done)');
    expect((await statusOf(project)).next).toMatchObject({ command: 'build', phase: '03' });
  });

  test('writes nothing if cancelled, and happens once', async () => {
    const project = repository(lockkeeper());
    await convert(project, 'cancel');
    expect(project.has('.planning')).toBe(false);
    await convert(project);
    expect((await convert(project)).message).toContain('already has .planning');
  });
});
