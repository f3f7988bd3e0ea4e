// The main journey, from an empty folder to a built phase. It is played on the newest editor and on an older one.
import { expect, test } from 'vitest';
import { findingsIn } from './findings';
import { folder } from './folder';
import { result, submit, write } from './messages-server';
import { area, beginning, JOBS, planData, planning } from './scripts';

export function playJourney(editor, server) {
  const project = folder();
  const answer = async (title, action, name?) => {
    await editor.asked(title);
    if (name) await editor.look(name);
    await editor.button(action).click();
  };

  test('begin, from an empty folder', async () => {
    server.play(beginning());
    await editor.open(project.root);
    await editor.page.locator('.welcome-view-content').getByRole('button', { name: 'Begin a Project' }).click();
    await editor.field().fill('A log for a canal lock');
    await answer('What do you want to build?', 'Continue', 'begin-idea');
    await editor.field('Who will use it?').fill('The keeper');
    await answer('Tell me more', 'Continue', 'begin-questions');
    await answer('Is this right?', 'Yes, that is it', 'begin-playback');
    await answer('How do you want to work?', 'Continue', 'begin-settings');
    await editor.tab
      .getByRole('group', { name: /LOG-03/ })
      .getByText('Out')
      .click();
    await answer('What goes into the first version?', 'Take all recommendations', 'begin-scoping');
    await answer('Approve the roadmap?', 'Approve', 'begin-roadmap');
    await editor.item(/2\. Daily list/).waitFor();
    // What the user moved stays where they put it.
    expect(project.read('.planning/REQUIREMENTS.md')).toMatch(
      /LOG-01[\s\S]*LOG-02[\s\S]*## Out of Scope\n\n- \*\*LOG-03/,
    );
    expect(findingsIn(project)).toEqual([]);
  });

  test('discuss, by keyboard and across a reload', async () => {
    const areas = [
      area('Where the log is kept', ['One file', 'A file for each day', 'SQLite']),
      area('Times <b>shown</b>', ['Local time', 'UTC']),
      area('Names of boats', ['Free text', 'From a list']),
    ];
    server.play({ [JOBS.discuss]: [result({ areas })] });
    await editor.button('Discuss phase 1').click();
    await editor.asked('How do you picture it?');
    // The first field has the focus.
    await editor.tab.locator('vscode-text-area:focus').waitFor();
    await editor.page.keyboard.type('It must work with wet gloves on');
    await editor.look('discuss-opening');
    await editor.page.keyboard.press('Control+Enter');
    await answer('Decisions for Log a boat', 'Save decisions');
    await editor.sees('3 answers are missing.');
    // The first open question has the focus.
    await editor.page.keyboard.press('Space');
    await editor.tab.getByRole('radio', { name: 'My own answer' }).nth(1).check();
    await editor.page.keyboard.press('Tab');
    await editor.page.keyboard.type('Tide time');
    await editor.tab.getByText('Follow-ups').first().click();
    await editor.field(/^Scope/).fill('Barges too');

    await editor.command('Developer: Reload Window');
    await editor.page.waitForEvent('load');
    await editor.asked('Times <b>shown</b>');
    expect(await editor.field('Your answer').inputValue()).toBe('Tide time');
    expect(await editor.tab.locator('details[open]').count()).toBe(1);
    await editor.tab.getByRole('radio', { name: 'Let the model decide' }).last().check();
    await editor.everyLook('discuss', [editor.tab, editor.view]);
    await editor.button('Save decisions').click();
    await editor.sees('2 locked, 0 deferred, 1 left to the model');
    expect(project.read('.planning/phases/01-log-a-boat/CONTEXT.md')).toMatch(
      /D-01:\*\* Where the log is kept: One file — .*Barges too\n.*D-02.*Tide time/,
    );
  });

  test('plan and build', async () => {
    server.play({
      ...planning(
        planData(
          'Store a passage',
          'log.js',
          { requirements: ['LOG-01'] },
          { action: 'Append a line, as D-01 and D-02 say.' },
        ),
      ),
      '<name>Store a passage': [[write('log.js', 'export {};\n'), submit()]],
    });
    await editor.button('Plan phase 1').click();
    await answer('Research before planning?', 'Plan now');
    await editor.field('To have it revised').fill('Use SQLite');
    await editor.tab.locator('vscode-button[appearance="primary"]', { hasText: 'Revise' }).waitFor();
    await editor.button('Approve').click();
    await editor.sees('That leaves out what you typed');
    await editor.look('plan-revision');
    await editor.field('To have it revised').fill('');
    await answer('Approve 1 plan for phase 1?', 'Approve, and allow its checks', 'plan-preview');
    await editor.button('Build phase 1').click();
    await editor.sees('Built phase 1: 1 task verified.');
    expect(project.subjects()).toEqual([
      'docs(01): record the discussion',
      'docs(01): plan the phase (1 plan in 1 wave)',
      'feat(01-01): Store a passage',
      'docs(01-01): complete plan',
    ]);
    expect([findingsIn(project), project.status(), server.refusals]).toEqual([[], '', []]);
  });
}
