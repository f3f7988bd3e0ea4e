// The workflows that write, each with a project that is ready for it.
import { builtShop, PHASE, plan, ROADMAP, shop, task } from '../../support/fixtures';
import { lockkeeper } from '../../support/gsd';
import { BROKEN_ADD, planData, writesTheFile } from '../../support/scripts';
import { build, runWorkflow } from '../../support/workflow';

/** Checks and hooks let the user or the kill take a turn, as each git command does. */
export const TURN = '{ test -z "$PLAY" || "$PLAY/turn"; }';
const adding = (file) => task(`Add ${file}`, file, `<automated>${TURN} && grep -q content ${file}</automated>`);
const SERIAL = shop(plan('01', [adding('a.txt'), adding('shared.txt')]));
const PARALLEL = shop(plan('01', [adding('a.txt')]), plan('02', [adding('b.txt')]));
const ONE_PHASE = {
  '.planning/PROJECT.md': '# Shop\n',
  '.planning/ROADMAP.md': '# Roadmap\n\n- [x] **Phase 1: Core**\n\n### Phase 1: Core\n**Goal**: It opens.\n',
};
const built = (project) => build(project, writesTheFile);
const after = (name, args?) => (project, script) => runWorkflow(project, name, { args, script, answers: ['complete'] });
const GAPS =
  '---\nstatus: gaps_found\ngaps:\n  - truth: The shop opens\n    status: failed\n    reason: a.txt is missing\n---\n';
const FEATURE = {
  'specs/001-prices/spec.md':
    '# Feature Specification: Prices\n\n## Requirements\n\n- **FR-001**: The shop shows prices.\n',
  'specs/001-prices/tasks.md':
    '# Tasks\n\n## Phase 1: Prices\n\n- [ ] T001 Write the prices in src/a.js\n- [ ] T002 Show them in src/b.js\n',
};
const TEXT = 'Mind the key SECRET when paying';

/** `once` is a commit's subject that must be there exactly once, after any kill. `weight` is how often it is played. */
export const SCENES = [
  { name: 'build', args: { phase: '1' }, files: SERIAL, weight: 14 },
  { name: 'build', args: { phase: '1' }, files: PARALLEL, weight: 5 },
  {
    name: 'auto',
    files: {
      ...shop(plan('01', [adding('a.txt')])),
      '.planning/ROADMAP.md': ONE_PHASE['.planning/ROADMAP.md'].replace('[x]', '[ ]'),
    },
    weight: 1,
  },
  { name: 'quick', args: { text: TEXT }, files: shop(), weight: 3 },
  {
    name: 'debug',
    args: { text: TEXT },
    flags: { check: 'grep -q + add.js' },
    files: { 'add.js': BROKEN_ADD },
    weight: 2,
  },
  { name: 'add-tests', args: { phase: '1' }, files: builtShop(), weight: 2 },
  {
    name: 'commit-task',
    args: { plan: '01-01', task: '1', text: TEXT },
    files: SERIAL,
    prepare: (project) => project.write('a.txt', 'content of a.txt\n'),
  },
  {
    name: 'undo',
    args: { phase: '1' },
    files: SERIAL,
    prepare: built,
    once: /^(?:docs: undo|Revert.*a.txt)/,
    times: 2,
    weight: 5,
  },
  {
    name: 'merge',
    files: {
      ...SERIAL,
      '.planning/config.json': JSON.stringify({ git: { branching: 'phase' }, verification_commands: [TURN] }),
    },
    prepare: built,
    once: /^Merge towpath/,
    weight: 5,
  },
  {
    name: 'review',
    args: { phase: '1' },
    files: { ...builtShop({ requirements: '[LOG-01]' }), '.planning/REQUIREMENTS.md': '- [ ] **LOG-01**: It adds\n' },
    once: /review the phase/,
    weight: 4,
  },
  {
    name: 'complete-milestone',
    files: { ...builtShop(), ...ONE_PHASE, [`${PHASE}/VERIFICATION.md`]: '---\nstatus: passed\n---\n' },
    prepare: after('audit-milestone'),
    once: /^docs: complete v/,
    weight: 4,
  },
  { name: 'audit-milestone', files: { ...builtShop(), ...ONE_PHASE } },
  { name: 'plan', args: { phase: '1' }, files: shop() },
  { name: 'plan-gaps', args: { phase: '1' }, files: { ...builtShop(), [`${PHASE}/VERIFICATION.md`]: GAPS } },
  {
    name: 'import',
    args: { phase: '1' },
    flags: { from: 'design.md' },
    files: {
      ...shop(),
      'design.md':
        '# Plan\n\n1. Write the prices into src/a.js\n2. Show them from src/b.js\n3. Test them in test/a.js\n',
    },
  },
  { name: 'convert', files: lockkeeper() },
  { name: 'scan', files: builtShop() },
  {
    name: 'complete-todo',
    args: { item: 'paint' },
    files: shop(),
    prepare: after('add-todo', { text: 'Paint the gate' }),
  },
  {
    name: 'promote-note',
    args: { item: 'paint' },
    files: shop(),
    prepare: after('add-note', { text: 'Paint the gate' }),
  },
  { name: 'explore', args: { text: TEXT }, files: shop() },
  {
    name: 'submit-plans',
    args: { phase: '1' },
    flags: { from: 'plans.json' },
    files: { ...shop(), 'plans.json': JSON.stringify({ plans: [planData('Add a', 'a.txt')] }) },
  },
  {
    name: 'start-milestone',
    args: { name: 'Boats' },
    flags: { goal: TEXT },
    files: { ...builtShop(), ...ONE_PHASE },
    prepare: after('complete-milestone'),
  },
  {
    name: 'plan-milestone-gaps',
    files: {
      ...builtShop(),
      ...ONE_PHASE,
      '.planning/REQUIREMENTS.md': '- [ ] **LOG-01**: Boats\n- [ ] **LOG-02**: Days\n',
    },
    prepare: after('audit-milestone'),
  },
  { name: 'begin-from', args: { from: 'specs/001-prices' }, files: FEATURE },
  { name: 'discuss', args: { phase: '1' }, files: shop() },
  { name: 'begin', args: { text: TEXT }, files: {} },
  { name: 'extract-learnings', args: { phase: '1' }, files: builtShop() },
  { name: 'pause', args: { text: TEXT }, files: SERIAL },
  { name: 'doctor', flags: { fix: true }, files: { ...builtShop(), '.planning/ROADMAP.md': ROADMAP } },
  { name: 'add-phase', args: { name: 'Pay' }, flags: { goal: TEXT }, files: shop() },
  { name: 'insert-phase', args: { phase: '1', name: TEXT }, files: shop() },
  { name: 'remove-phase', args: { phase: '2' }, files: shop() },
  { name: 'add-seed', args: { text: TEXT }, flags: { trigger: '2' }, files: shop() },
  ...['add-todo', 'add-note', 'add-decision', 'add-requirement'].map((name) => ({
    name,
    args: { text: TEXT },
    files: shop(),
  })),
];
