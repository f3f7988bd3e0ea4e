import { z } from 'zod';
import { defineTool, type Tool } from '../../agent/tool';
import type { Preferences } from '../../planning/preferences/schema';
import { DiskSource } from '../../system/disk-source';
import { fieldOf, parseFrontmatter, textOf } from '../../text/frontmatter';
import { paragraphs, section } from '../../text/template';
import { bullets, clip, oneLine } from '../../text/words';
import type { Workspace } from '../workspace/workspace';
import { projectText } from './project-tools';

const FOLDERS = ['.planning/skills', '.agents/skills', '.claude/skills', '.github/skills'];
const MAX_LISTED = 40;
const MAX_LENGTH = 20_000;

interface Skill {
  name: string;
  description: string;
  body: string;
}

/** Skills are read through the model's path guard, so a symlink cannot lead out of the project. */
export function findSkills({ projectRoot: root, ui }: Workspace): Skill[] {
  const skills = FOLDERS.flatMap((folder) =>
    new DiskSource(root).list(folder).flatMap(({ name }): Skill[] => {
      const text = projectText({ root, ui }, `${folder}/${name}/SKILL.md`);
      if (!text) return [];
      const frontmatter = parseFrontmatter(text);
      const field = (key: string): string => textOf(fieldOf(frontmatter?.fields, key)?.value);
      const body = `<skill folder="${folder}/${name}">\n${clip(text.slice(frontmatter?.block.end).trim(), MAX_LENGTH)}\n</skill>`;
      return [{ name: oneLine(field('name') || name, 80), description: oneLine(field('description'), 300), body }];
    }),
  );
  return skills.filter((skill, index) => skills.findIndex(({ name }) => name === skill.name) === index);
}

/** What a job is told of the project's skills, and the tool that loads one. */
export function offerSkills(
  skills: readonly Skill[],
  { always = [], prefer = [], avoid = [] }: Preferences['skills'],
): { text: string; tools: Tool[] } {
  const allowed = skills.filter(({ name }) => !avoid.includes(name));
  const given = allowed.filter(({ name }) => always.includes(name));
  const isPreferred = ({ name }: Skill): boolean => prefer.includes(name);
  const offered = allowed
    .filter((skill) => !given.includes(skill))
    .sort((a, b) => Number(isPreferred(b)) - Number(isPreferred(a)))
    .slice(0, MAX_LISTED);
  const load = defineTool(
    { name: 'load_skill', effect: 'reads', isReadWhole: true },
    "Read one of the project's skills.",
    z.object({ name: z.string() }),
    async ({ name }) => {
      const skill = allowed.find((each) => each.name === name);
      if (!skill) throw new Error(`There is no skill called ${name}.`);
      return skill.body;
    },
  );
  const list = bullets(
    offered.map((skill) => `${skill.name}${isPreferred(skill) ? ' (preferred)' : ''}: ${skill.description}`),
  );
  return {
    text: paragraphs(
      section('Skills to follow', paragraphs(...given.map(({ body }) => body))),
      section('Skills to load when they fit the work', list),
    ),
    tools: offered.length > 0 ? [load] : [],
  };
}
