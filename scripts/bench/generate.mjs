import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const PLANS_PER_PHASE = 10;
const pad = (number) => String(number).padStart(2, '0');
const prose = (sentences) =>
  'Read the module, add the handler with its guard, and keep the tests of the neighbours passing.\n'.repeat(sentences);

/** About 11 KB, the median size of a real plan. */
function planText(phase, number) {
  const files = [1, 2, 3].map((task) => `src/p${phase}/m${number}-${task}.ts`);
  const tasks = files.map(
    (file) =>
      `<task type="auto">\n  <name>Write ${file}</name>\n  <files>${file}</files>\n  <action>\n${prose(34)}  </action>\n  <verify><automated>npx vitest run ${file} && npx tsc --noEmit</automated></verify>\n  <done>Its tests pass.</done>\n</task>`,
  );
  const dependency = number > 1 ? `"${pad(phase)}-${pad(number - 1)}"` : phase > 1 ? `"${pad(phase - 1)}-10"` : '';
  return `---
phase: ${pad(phase)}-part
plan: "${pad(number)}"
type: execute
wave: ${number}
depends_on: [${dependency}]
files_modified:
${files.map((file) => `  - ${file}`).join('\n')}
autonomous: true
requirements: [PART-${pad(phase)}]
must_haves:
  truths:
    - "The handler answers a valid request"
    - "A bad request gets a clear error"
  artifacts:
    - path: "${files[0]}"
      provides: "The handler"
---

<objective>
${prose(3)}</objective>

<tasks>

${tasks.join('\n\n')}

</tasks>
`;
}

/** Writes a project whose first half is built. Returns the path of a plan that is not. */
export function generateProject(root, plans) {
  const write = (path, text) => {
    mkdirSync(dirname(join(root, '.planning', path)), { recursive: true });
    writeFileSync(join(root, '.planning', path), text);
  };
  const phases = Array.from({ length: plans / PLANS_PER_PHASE }, (_, index) => index + 1);
  const isBuilt = (phase) => phase <= phases.length / 2;
  const pathOf = (phase, number, kind) => `phases/${pad(phase)}-part/${pad(phase)}-${pad(number)}-${kind}.md`;
  for (const phase of phases) {
    for (let number = 1; number <= PLANS_PER_PHASE; number++) {
      write(pathOf(phase, number, 'PLAN'), planText(phase, number));
      if (isBuilt(phase))
        write(
          pathOf(phase, number, 'SUMMARY'),
          `---\nphase: ${pad(phase)}-part\nstatus: complete\n---\n\n# Summary\n\n${prose(50)}`,
        );
    }
  }
  const each = (line) => phases.map(line).join('\n');
  const list = each((phase) => `- [${isBuilt(phase) ? 'x' : ' '}] **Phase ${phase}: Part**`);
  const details = each(
    (phase) => `### Phase ${phase}: Part\n**Goal**: Part ${phase} works.\n**Requirements**: PART-${pad(phase)}\n`,
  );
  const current = phases.length / 2 + 1;
  write('ROADMAP.md', `# Roadmap: Generated\n\n${list}\n\n${details}`);
  write(
    'REQUIREMENTS.md',
    each((phase) => `- [ ] **PART-${pad(phase)}**: Part ${phase} works`),
  );
  write('STATE.md', `# State\n\n## Current Position\n\nPhase: ${current} of ${phases.length}\n`);
  write('config.json', '{}');
  return `.planning/${pathOf(current, 5, 'PLAN')}`;
}
