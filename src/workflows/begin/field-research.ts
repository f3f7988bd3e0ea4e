import { z } from 'zod';
import system from '../../../prompts/synthesis.md';
import { research } from '../../engine/run/research';
import type { SavedAnswers } from '../../engine/run/saved-answers';
import { PLANNING_DIR } from '../../planning/source';
import type { Preferences } from './preferences';

const TOPICS = Object.entries({
  Stack:
    'Which languages, frameworks and libraries suit this project today? Give current versions, and name what to avoid.',
  Features: 'What do users expect of such a product, what sets the good ones apart, and what is better left out?',
  Architecture:
    'How are such systems usually divided, how does data flow through them, and in what order are the parts best built?',
  Pitfalls: 'What commonly goes wrong in such projects, how does it show early, and how is it prevented?',
});

export const RESEARCH_SUMMARY = `${PLANNING_DIR}/research/SUMMARY.md`;

/** Researchers work side by side. Returns their pages and a synthesis, by path. */
export async function researchField(
  answers: SavedAnswers,
  preferences: Preferences,
  background: string,
): Promise<Map<string, string>> {
  const topics = preferences.research ? TOPICS.slice(0, preferences.depth === 'comprehensive' ? 4 : 2) : [];
  // Waits for every job before throwing, so that none outlives the workflow.
  const results = await Promise.allSettled(
    topics.map(([title, question]) => research(answers, title, question, background)),
  );
  const pages = new Map<string, string>();
  for (const [index, result] of results.entries()) {
    if (result.status === 'rejected') throw result.reason;
    if (result.value) pages.set(`${PLANNING_DIR}/research/${topics[index]?.[0].toUpperCase()}.md`, result.value);
  }
  if (pages.size === 0) return pages;
  const brief = [background, ...[...pages.values()].map((page) => `<research>\n${page}</research>`)].join('\n\n');
  const { synthesis } = await answers.job('synthesis', 'Bring the research together', {
    kind: 'research',
    system,
    brief,
    tools: [],
    result: z.object({ synthesis: z.string().min(1) }),
  });
  return pages.set(RESEARCH_SUMMARY, `# Research summary\n\n${synthesis.trim()}\n`);
}
