// Which work is behind the user, which is open, and so what comes next.
import { describe, expect, test } from 'vitest';
import { activeFiles, diagnoseFile } from '../../src/diagnostics/diagnose';
import { milestonesCovering } from '../../src/planning/documents/milestones';
import { parseRoadmap } from '../../src/planning/documents/roadmap';
import { idFormOf } from '../../src/planning/project/id-form';
import { statusReport } from '../../src/planning/status/status-report';
import { inMemory, plan, task } from '../support/fixtures';

const ROADMAP = '.planning/ROADMAP.md';
const PLAN = plan('01', [task('A', 'a.js')]);
const PASSED = '---\nstatus: passed\n---\n';
const planned = (dir, id, text = PLAN) => ({ [`.planning/${dir}/${id}-PLAN.md`]: text });
const built = (dir, id) => ({ ...planned(dir, id), [`.planning/${dir}/${id}-SUMMARY.md`]: 'Done' });
const verified = (dir, id) => ({ ...built(dir, id), [`.planning/${dir}/VERIFICATION.md`]: PASSED });
const statusOf = (files) => statusReport(inMemory(files));
const nextOf = (files) => {
  const { command, phase } = statusOf(files).next;
  return [command, phase].filter(Boolean).join(' ');
};
const codesIn = (files) => {
  const project = inMemory(files);
  return activeFiles(project).flatMap((path) => diagnoseFile(project, path).map((f) => f.code));
};

describe('a plan with no summary', () => {
  const broken = PLAN.replace('</action>', '');
  const work = {
    ...built('phases/01-core', '01-01'),
    ...planned('phases/01-core', '01-02', broken),
    ...verified('phases/02-cart', '02-01'),
  };
  const SHIPPED = '## Milestones\n\n- ✅ **v1.0** - Phases 1-2 (shipped 2026-01-05)\n';
  const OPEN = '\n## v1.1\n\n- [ ] Phase 3: Pay\n';

  test.for([
    ['a shipped milestone', { [ROADMAP]: SHIPPED + OPEN }, 'discuss 3'],
    [
      'a shipped milestone with no version',
      { [ROADMAP]: `- ✅ **MVP** - Phases 1 through 2 (shipped)\n${OPEN}` },
      'discuss 3',
    ],
    [
      'a table of milestones',
      { [ROADMAP]: `| Milestone | Phases | Status |\n|---|---|---|\n| v1.0 | 1-2 | ✅ Shipped |\n${OPEN}` },
      'discuss 3',
    ],
    ...['Фазы 1-2', 'Phasen 1-2', '阶段1-2'].map((range) => [
      `a shipped milestone of ${range}`,
      { [ROADMAP]: `- ✅ **v1.0** - ${range}\n${OPEN}` },
      'discuss 3',
    ]),
    ['a ticked milestone', { [ROADMAP]: `- [x] **v1.0** - Phases 1-2 (released)\n${OPEN}` }, 'discuss 3'],
    ['a shipped milestone and nothing after it', { [ROADMAP]: SHIPPED }, 'milestone'],
    [
      'an archived roadmap',
      { [ROADMAP]: OPEN, '.planning/milestones/v1.0-ROADMAP.md': '### Phase 1: Core\n\n### Phase 2: Cart\n' },
      'discuss 3',
    ],
    [
      'its tick',
      { [ROADMAP]: `### Phase 1: Core\n- [x] 01-01-PLAN.md\n- [x] 01-02-PLAN.md\n\n### Phase 2: Cart\n${OPEN}` },
      'discuss 3',
    ],
    ['later phases that are finished', { [ROADMAP]: `- [ ] Phase 1: Core\n- [x] Phase 2: Cart\n${OPEN}` }, 'discuss 3'],
  ])('is outweighed by %s, and is drift', ([, files, next]) => {
    expect(nextOf({ ...work, ...files })).toBe(next);
    expect(
      statusOf({ ...work, ...files })
        .drift.map(({ message }) => message)
        .join(),
    ).toMatch(/01-02.*no summary/);
  });

  test('adds no finding once it has shipped', () =>
    expect(codesIn({ ...work, [ROADMAP]: SHIPPED + OPEN })).toEqual([]));

  test('is open work if nothing says that it is done', () =>
    expect(
      nextOf({
        ...built('phases/01-core', '01-01'),
        ...planned('phases/01-core', '01-02'),
        [ROADMAP]: '- [ ] Phase 1: Core\n- [ ] Phase 2: Cart\n',
      }),
    ).toBe('build 01'));

  test('is open work if it closes the gaps of a ticked phase', () =>
    expect(
      nextOf({
        ...work,
        '.planning/phases/01-core/VERIFICATION.md': '---\nstatus: gaps_found\n---\n',
        [ROADMAP]: '- [x] Phase 1: Core\n- [x] Phase 2: Cart\n',
      }),
    ).toBe('build 01'));

  test.for([
    '- 🚧 **v1.0** - Phases 1-2 (follows v0.9, shipped 2026-01-01)',
    '- **v1.0** - Phases 1-2 (1 of 2 shipped)',
    '- **v1.0** - Phases 1-2 (will be shipped in May)',
    '- **v1.0** - Phases 1-2 (Phase 1 ✅, Phase 2 in progress)',
    '### Phase 2: Show ✅ on done items',
  ])('is open work beside %j', (line) =>
    expect(
      nextOf({ ...verified('phases/01-core', '01-01'), ...planned('phases/02-cart', '02-01'), [ROADMAP]: line }),
    ).toBe('build 02'),
  );

  test('is open work in a phase that was inserted after its milestone shipped', () =>
    expect(
      nextOf({
        ...work,
        ...planned('phases/02.1-hotfix', '02.1-01'),
        [ROADMAP]: `${SHIPPED}\n- [ ] Phase 2.1: Hotfix (INSERTED)\n`,
      }),
    ).toBe('build 02.1'));
});

describe("a shipped milestone's list of phases", () => {
  const nextWith = (line, number = '05') =>
    nextOf({
      ...verified('phases/01-core', '01-01'),
      ...planned(`phases/${number}-pay`, `${number}-01`),
      [ROADMAP]: `${line}\n\n## v1.1\n\n- [ ] Phase 9: Tolls\n`,
    });

  test.for([
    ...[
      '1-2, 5',
      '1, 2, 5',
      '1,2,5',
      '1-2 and 5',
      '1, 2, and 5',
      '1-2 & 5',
      '1-2 + Phase 5',
      '1-2.1, 4–6',
      '1, 4 to 6, 12 plans',
    ].map((list) => `- ✅ **v1.0** - Phases ${list} (shipped)`),
    '- ✅ **v1.0** - Phases 1-2, 5 - shipped 2026-01-05',
    '## ✅ v1.0 (Phases 1-2, 5)',
    '| Milestone | Phases | Status |\n|---|---|---|\n| v1.0 | 1, 5 | Shipped |',
  ])('has phase 5 in %j', (line) => expect(nextWith(line)).toBe('discuss 9'));

  test.for([
    '1-2, 6',
    '1-2, 5 plans',
    '1-2, 4-6 weeks',
    '1-2, 5,400 lines',
    '1-2, 5.1',
    '1-2, 5/5 plans',
    '1-2, 5 Jan 2026',
    '1-2, 05-01-2026',
    '1-2, Phase 5 deferred',
  ])('leaves phase 5 open in %j', (list) =>
    expect(nextWith(`- ✅ **v1.0** - Phases ${list} (shipped)`)).toBe('build 05'),
  );

  test('keeps its numbers from a new phase', () =>
    expect(idFormOf(inMemory({ [ROADMAP]: '- ✅ **v1.0** - Phases 1-2, 5 (shipped)\n' }).scopes[0]).next).toBe(6));

  test('may have dashed numbers', () => {
    const { milestones } = parseRoadmap('- ✅ **v1.0** - Phases 1-01 to 1-02, 1-05 (shipped)\n');
    expect(['1-02', '1-03', '1-05'].map((number) => milestonesCovering(milestones, number).length)).toEqual([1, 0, 1]);
  });
});

describe('where a phase is kept', () => {
  test('`archives/NAME` is an archive', () =>
    expect(
      statusOf({ ...built('archives/first-try/01-core', '01-01'), [ROADMAP]: '- [ ] Phase 2: Cart\n' }).phases,
    ).toMatchObject([
      { name: 'Core', archived: true, plans: [{ done: true }] },
      { name: 'Cart', archived: false },
    ]));

  test('open work is open under `milestones/` too', () =>
    expect(
      nextOf({
        ...planned('milestones/v1.1-phases/03-pay', '03-01'),
        [ROADMAP]: '## 🚧 v1.1 (in progress)\n\n- [ ] Phase 3: Pay\n',
      }),
    ).toBe('build 03'));

  test('a shipped `v1.0-alpha` does not finish `v1.0`', () => {
    const status = statusOf({
      ...verified('phases/01-core', '01-01'),
      [ROADMAP]: '## ✅ v1.0-alpha (shipped)\n\n- [x] Phase 1: Core\n\n## v1.0\n\n- [ ] Phase 2: Cart\n',
    });
    expect(status).toMatchObject({ percent: 0, next: { command: 'discuss', phase: '2' } });
  });

  test('`active-workstream` chooses among workstreams', () => {
    const files = Object.assign(
      {},
      ...['api', 'web'].map((name) => ({
        [`.planning/workstreams/${name}/ROADMAP.md`]: `- [ ] Phase ${name === 'api' ? 1 : 7}: ${name}\n`,
      })),
    );
    expect(nextOf(files)).toBe('discuss 1');
    expect(nextOf({ ...files, '.planning/active-workstream': 'web\n' })).toBe('discuss 7');
    expect(nextOf({ ...files, '.planning/active-workstream': 'gone\n' })).toBe('discuss 1');
  });
});

describe('the next action', () => {
  const TWO = '- [ ] Phase 1: Core\n- [ ] Phase 2: Cart\n';

  test.for(['.planning/phases/01-core/.continue-here.md', '.planning/.continue-here.md'])(
    'is to resume %s only until its phase is verified',
    (path) => {
      const files = { [ROADMAP]: TWO, [path]: '---\nphase: 01-core\n---\n' };
      expect(nextOf({ ...files, ...planned('phases/01-core', '01-01') })).toMatch(/^resume/);
      expect(nextOf({ ...files, ...verified('phases/01-core', '01-01') })).toBe('discuss 2');
    },
  );

  test('is the planned phase after a ticked one, whose review comes second', () => {
    const files = { ...built('phases/01-core', '01-01'), ...planned('phases/02-cart', '02-01') };
    expect(statusOf({ ...files, [ROADMAP]: TWO.replace('[ ]', '[x]') })).toMatchObject({
      next: { command: 'build', phase: '02' },
      second: { command: 'review', phase: '01' },
    });
    expect(nextOf({ ...files, [ROADMAP]: TWO })).toBe('review 01');
  });

  test.for([
    ['Phase 2', 'discuss 2'],
    ['Nothing; can run beside Phase 2', 'discuss 1'],
  ])('heeds a first phase that depends on %j', ([text, next]) =>
    expect(nextOf({ [ROADMAP]: `${TWO}\n### Phase 1: Core\n**Depends on**: ${text}\n` })).toBe(next),
  );

  test('is never a superseded plan, or a struck phase', () => {
    const files = {
      ...verified('phases/01-core', '01-01'),
      ...planned('phases/01-core', '01-02', plan('02', [task('A', 'a.js')], { status: 'superseded' })),
      [ROADMAP]: '- [ ] **Phase 1: Core**\n- [ ] ~~**Phase 2: Old**~~\n- [ ] **Phase 3: Pay**\n',
    };
    expect(statusOf(files)).toMatchObject({ percent: 50, next: { command: 'discuss', phase: '3' } });
  });

  test.for([
    ['01-UAT.md', '### 1. Pay\nresult: issue\nseverity: blocker\n', '### 1. Pay\nresult: pass\n', 'plan-gaps 01'],
    [
      '01-UAT.md',
      '### 1. Pay\nresult: [pending]\n',
      '---\nstatus: resolved\n---\n### 1. Pay\nresult: issue\n',
      'review 01',
    ],
    [
      '01-UAT.md',
      '| Test | Result |\n|---|---|\n| Pay | FAIL |',
      '| Test | Result |\n|---|---|\n| Fail well | Pass |',
      'plan-gaps 01',
    ],
    ['VERIFICATION.md', '<<<<<<< HEAD\nStatus: passed\n=======\nStatus: gaps\n>>>>>>> topic\n', PASSED, 'review 01'],
    ['01-SECURITY.md', '---\nthreats_open: 2\n---\n', '---\nthreats_open: 0\n---\n', 'plan-gaps 01'],
  ])('follows an objection in %s to a passed review', ([name, open, settled, next]) => {
    const files = (text) => ({
      ...verified('phases/01-core', '01-01'),
      [ROADMAP]: TWO,
      [`.planning/phases/01-core/${name}`]: text,
    });
    expect([nextOf(files(open)), nextOf(files(settled))]).toEqual([next, 'discuss 2']);
  });
});

describe('a roadmap', () => {
  const withHeadings = (first, second) => ({
    ...verified('phases/01-core', '01-01'),
    [ROADMAP]: `# Plan\n\n### ${first}Core\n**Goal**: A\n\n### ${second}Cart\n**Goal**: B\n`,
  });

  test.for(['Fase N: ', 'Фаза N: ', '阶段 N：', 'Phase N：', '第N阶段：', 'Étape N : ', '[GSD] Phase N: '])(
    'is read with the heading %j',
    (form) =>
      expect(statusOf(withHeadings(form.replace('N', '1'), form.replace('N', '2')))).toMatchObject({
        percent: 50,
        next: { command: 'discuss', phase: '2' },
        phases: [{ name: 'Core' }, { name: 'Cart' }],
      }),
  );

  test.for([
    ['headings in an unknown language', withHeadings('Hatua 1: ', 'Hatua 2: ')],
    ['one heading of another form', withHeadings('Phase 1: ', 'Stage 2: ')],
    ['a heading with no colon', withHeadings('Phase 1: ', 'Phase 2 ')],
    ...['Phase Two: ', '第二阶段：', '2. ', 'P2: '].map((form) => [
      `the heading ${form}`,
      withHeadings('Phase 1: ', form),
    ]),
    ...['Stage 2: Cart', 'Phase 2 Cart', 'Phase Two: Cart'].map((title) => [
      `the open box ${title}`,
      { ...withHeadings('', ''), [ROADMAP]: `- [x] **Phase 1: Core**\n- [ ] **${title}**\n` },
    ]),
    ...['Phase II: Cart', 'フェーズ２：カート'].map((title) => [
      `the heading ${title} and no goal`,
      { ...withHeadings('', ''), [ROADMAP]: `### Phase 1: Core\n\n### ${title}\n` },
    ]),
    [
      'a title in bold',
      { ...withHeadings('', ''), [ROADMAP]: '### Phase 1: Core\n**Goal**: A\n\n**Phase 2: Cart**\n**Goal**: B\n' },
    ],
    ...[
      '# Plan\n\n### Phase 1: Core\n\n## Stage 2: Cart\n',
      '# Plan\n\n### Phase 1: Core\n\n# Stage 2: Cart\n',
      '# Plan\n\n### Phase 1: Core\n\n## Phase II: Cart\n',
      '# Plan\n\n### Phase 1: Core\n\n## Hatua 2: Cart\n**Goal**: B\n',
      '# Plan\n\n### Phase 1: Core\n\n## Part 2: Cart\n- [ ] Add an item\n',
      '# Plan\n\n### Phase 1: Core\n\n## Next\n\n#### Stage 2: Cart\n',
      '## ✅ v1.0 (shipped)\n\n### Phase 1: Core\n\n## Stage 2: Cart\n',
      '## Stage 1: MVP\n\n### Phase 1: Core\n\n### Phase 2: Log ✅\n\n## Stage 2: Growth\n',
    ].map((text) => [
      `a heading at another level in ${JSON.stringify(text)}`,
      { ...withHeadings('', ''), [ROADMAP]: text },
    ]),
    ['no phase that can be found', withHeadings('', '')],
    [
      'a merge conflict',
      { ...withHeadings('', ''), [ROADMAP]: '<<<<<<< HEAD\n- [x] Phase 1: Core\n=======\n>>>>>>> topic\n' },
    ],
  ])('with %s is never finished', ([, files]) => {
    const { percent, next, warnings } = statusOf(files);
    expect([percent < 100, next.command, warnings.length]).toEqual([true, 'doctor', 1]);
  });

  test.for([
    '### Risk 2: Fraud\nIt may happen.',
    '## Backlog\n\n### Gift cards\n**Goal**: Some day',
    '### v2.0\n**Goal**: More',
    '### Phase Numbering: how it works',
    '## Stage 2: Growth\n\n### Phase 3: Cart',
    '## Stage 2: Growth\n\n- [ ] Phase 3: Cart',
    '## Appendix 2: Terms\nA cart holds items.',
    '## Stage 2: Future ideas',
    '## Backlog\n\n#### Stage 2: Gift cards',
    '#### Stage 2: Deploy',
    '## Phases\n\n- [x] Phase 1: Core\n  - [ ] Stage 2: Deploy\n- [ ] Tell the team',
  ])('may have a heading that is no phase: %j', (text) =>
    expect(statusOf({ ...withHeadings('', ''), [ROADMAP]: `### Phase 1: Core\n\n${text}\n` }).warnings).toEqual([]),
  );

  test('that miscounts in two places has that drift once', () => {
    const text =
      '### Phase 1: Core\n**Plans**: 0/1 plans complete\n\n## Progress\n\n| Phase | Plans |\n|---|---|\n| 1. Core | 0/1 |\n';
    expect(statusOf({ ...withHeadings('', ''), [ROADMAP]: text }).drift).toHaveLength(1);
  });

  test('that lists an open plan with no file has drift', () =>
    expect(
      statusOf({ ...withHeadings('', ''), [ROADMAP]: '### Phase 1: Core\n- [x] 01-01-PLAN.md\n- [ ] 01-02-PLAN.md\n' })
        .drift,
    ).toMatchObject([{ message: expect.stringContaining('01-02 as open') }]));

  test.for([
    ['a project code', 'Phase ABC-2: ', 'ABC-02-auth/02-01-PLAN.md'],
    ['a dashed number', 'Phase 1-02: ', '01-02-auth/01-02-01-PLAN.md'],
    ['a bracket', '[ABC.01] 02: ', 'ABC.01-02-auth/02-01-PLAN.md'],
    ['a folder of plans', 'Phase 2: ', '02-auth/plans/PLAN-01.md'],
  ])('with %s has each phase once, with its plan', ([, title, path]) => {
    const status = statusOf({
      [ROADMAP]: `### ${title}Auth\n\n### ${title.replace('2:', '3:')}Pay\n`,
      [`.planning/phases/${path}`]: PLAN,
    });
    expect(status.phases.map(({ name, plans }) => [name, plans.length])).toEqual([
      ['Auth', 1],
      ['Pay', 0],
    ]);
    expect(status.next.command).toBe('build');
  });
});
