import { describe, expect, test } from 'vitest';
import { openProject } from '../../src/system/disk-source';
import { runOnFakes } from '../support/fakes';
import { findingsIn } from '../support/findings';
import { builtShop, PHASE, plan, ROADMAP, STATE, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';

const start = (extra = {}) => repository({ ...shop(plan('01', [task('A', 'a')])), ...extra });
const listOf = ({ root }) => openProject(root).phases.map(({ number, name, status }) => `${number} ${name} ${status}`);

describe.concurrent('phases', () => {
  test('are added and inserted in every form that the roadmap uses', async () => {
    const project = start();
    await runOnFakes(project, 'add-phase', { args: { name: 'Pay | ship', goal: 'A buyer pays.\n### Phase 9: No' } });
    await runOnFakes(project, 'insert-phase', {
      args: { phase: '1' },
      answers: [['add', { name: 'Hotfix', goal: 'No crash.' }]],
    });
    await runOnFakes(project, 'insert-phase', { args: { phase: '1', name: 'Second fix' } });
    expect(listOf(project)).toEqual([
      '01 Core planned',
      '01.1 Hotfix not-started',
      '01.2 Second fix not-started',
      '2 Cart not-started',
      '03 Pay | ship not-started',
    ]);
    expect(project.read('.planning/ROADMAP.md')).toMatch(
      /Core\*\*\n- \[ \] \*\*Phase 1\.1: Hotfix\*\*[\s\S]*### Phase 1\.1: Hotfix[\s\S]*### Phase 2[\s\S]*\| 1\.1\. Hotfix \| 0\/0 \| Not started \| - \|/,
    );
    expect([findingsIn(project), project.status()]).toEqual([[], '']);
  });

  test('removing one that was inserted gives back the same bytes', async () => {
    const roadmap = ROADMAP.replaceAll('\n', '\r\n');
    const project = start({ '.planning/ROADMAP.md': roadmap });
    await runOnFakes(project, 'insert-phase', { args: { phase: '1', name: 'Hotfix' } });
    await runOnFakes(project, 'remove-phase', { args: { phase: '1.1' }, answers: ['remove'] });
    expect([
      project.read('.planning/ROADMAP.md'),
      project.has('.planning/phases/01.1-hotfix'),
      project.status(),
    ]).toEqual([roadmap, false, '']);
  });

  test('removing the last one leaves the progress table alone', async () => {
    const project = start();
    await runOnFakes(project, 'remove-phase', { args: { phase: '2' }, answers: ['remove'] });
    expect(project.read('.planning/ROADMAP.md')).toMatch(/opens\.\n\n\| Phase \|.*\n.*\n\| 1\. Core/);
    expect(listOf(project)).toEqual(['01 Core planned']);
  });

  test("a phase's own lines go with it, and the page's footer stays", async () => {
    const roadmap = (middle, end) =>
      `- [ ] Phase 1: Core\n${middle}\n### Phase 1: Core\n${end}\n---\n*Created in May*\n`;
    const project = start({
      '.planning/ROADMAP.md': roadmap('- [ ] Phase 2: B\n  - a detail\n', '\n### Phase 2: B\n**Goal**: B\n'),
    });
    await runOnFakes(project, 'remove-phase', { args: { phase: '2' }, answers: ['remove'] });
    expect(project.read('.planning/ROADMAP.md')).toBe(roadmap('', ''));
  });

  test('one with finished work, or that another needs, is not removed', async () => {
    const remove = async (project) => (await runOnFakes(project, 'remove-phase', { args: { phase: '1' } })).message;
    expect(await remove(start())).toContain('Phase 2 depends on phase 1');
    expect(await remove(start({ [`${PHASE}/01-01-SUMMARY.md`]: 'Done' }))).toContain('finished work');
    expect(await remove(start({ '.planning/ROADMAP.md': ROADMAP.replace('[ ]', '[x]') }))).toContain('finished work');
  });

  test('the totals in STATE.md follow', async () => {
    const project = repository({ ...builtShop(), '.planning/STATE.md': `${STATE}Progress: 50%\n` });
    await runOnFakes(project, 'add-phase', { args: { name: 'Pay' } });
    expect(project.read('.planning/STATE.md')).toBe(`${STATE.replace('of 2', 'of 3')}Progress: 33%\n`);
    await runOnFakes(project, 'remove-phase', { args: { phase: '3' }, answers: ['remove'] });
    expect([project.read('.planning/STATE.md'), project.status()]).toEqual([`${STATE}Progress: 50%\n`, '']);
  });

  test('its position and figures of its own stay, unless that phase is removed', async () => {
    const state = 'Phase: 2 of 9 (Cart)\nStatus: Waiting for a design\nProgress: 80%\n';
    const project = start({ '.planning/STATE.md': state });
    await runOnFakes(project, 'insert-phase', { args: { phase: '1', name: 'Hotfix' } });
    expect(project.read('.planning/STATE.md')).toBe(state);
    await runOnFakes(project, 'remove-phase', { args: { phase: '2' }, answers: ['remove'] });
    expect(project.read('.planning/STATE.md')).toMatch(/^Phase: 1 of 1 \(Core\)/);
  });

  test('its position never goes back to a shipped phase', async () => {
    const state = 'Phase: 2 (Cart)\n';
    const project = repository({
      ...builtShop(),
      '.planning/ROADMAP.md':
        '## v1.0 Shop (shipped)\n\n- [x] Phase 1: Core\n\n## v1.1 Buying\n\n- [ ] Phase 2: Cart\n',
      '.planning/STATE.md': state,
    });
    const run = await runOnFakes(project, 'remove-phase', { args: { phase: '2' }, answers: ['remove'] });
    expect([run.outcome, project.read('.planning/STATE.md')]).toEqual(['done', state]);
  });

  test('those that follow a shipped milestone share one heading', async () => {
    const shipped = '<details>\n<summary>v1.0 Shop - SHIPPED</summary>\n\n- [x] Phase 1: Core\n\n</details>\n';
    const project = start({ '.planning/ROADMAP.md': shipped });
    await runOnFakes(project, 'add-phase', { args: { name: 'Pay' } });
    await runOnFakes(project, 'insert-phase', { args: { phase: '1', name: 'Hotfix' } });
    expect(project.read('.planning/ROADMAP.md').match(/^#.*/gm)).toEqual([
      '## Next phases',
      '### Phase 2: Pay',
      '### Phase 1.1: Hotfix',
    ]);
  });
});
