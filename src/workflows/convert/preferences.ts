// Turns the PREFERENCES.md of a `.gsd/` folder into a config.json, as far as Towpath has the same settings.
import { type Field, itemsOf, parseFrontmatter, textOf, type Value } from '../../text/frontmatter';
import { withSetting } from '../config-edit';

/** A reader gives undefined for a value that Towpath has no counterpart of. */
type Reader = (value: Value) => unknown;

const texts = (value: Value): string[] => itemsOf(value).map(({ text }) => text);

function oneOf(...allowed: string[]): Reader {
  return (value) => allowed.find((text) => text === textOf(value));
}

/** Another vendor's model is not carried over, as the provider is the user's to choose. */
const model: Reader = (value) => /^(?:anthropic\/)?(claude-[\w.-]+)$/.exec(textOf(value))?.[1];

const COUNTERPARTS: Record<string, [path: string, read: Reader]> = {
  mode: ['git.preset', oneOf('solo', 'team')],
  token_profile: ['model_profile', oneOf('budget', 'balanced', 'quality')],
  verification_commands: ['verification_commands', texts],
  custom_instructions: ['towpath.instructions', texts],
  always_use_skills: ['towpath.skills.always', texts],
  prefer_skills: ['towpath.skills.prefer', texts],
  avoid_skills: ['towpath.skills.avoid', texts],
  language: ['response_language', textOf],
  'git.main_branch': ['git.main_branch', textOf],
  'git.remote': ['git.remote', textOf],
  'git.commit_type': ['git.commit_type', textOf],
  'git.pr_target_branch': ['git.pr_target_branch', textOf],
  'git.worktree_post_create': ['git.worktree_post_create', textOf],
  'git.merge_strategy': ['git.merge_strategy', oneOf('squash', 'merge')],
  'git.commit_docs': ['commit_docs', (value) => textOf(value) !== 'false'],
  'models.planning': ['towpath.models.planner', model],
  'models.research': ['towpath.models.researcher', model],
  'models.execution': ['towpath.models.executor', model],
  'models.validation': ['towpath.models.verifier', model],
};

/** `leftOut` are the keys that have a value, and no counterpart. */
export function convertPreferences(text: string): { configText: string; leftOut: string[] } {
  const fenced = /^```ya?ml\r?\n([\s\S]*?)^```/m.exec(text)?.[1];
  const frontmatter = parseFrontmatter(text) ?? (fenced ? parseFrontmatter(`---\n${fenced}---\n`) : undefined);
  let configText = '{}\n';
  const leftOut: string[] = [];
  const visit = (fields: readonly Field[], parent: string): void => {
    for (const { key, value } of fields) {
      const name = parent + key.text;
      if (value.kind === 'map' && (name === 'git' || name === 'models')) visit(value.fields, `${name}.`);
      else if (name !== 'version' && (value.kind === 'map' || texts(value).some(Boolean))) {
        const [path, read] = (Object.hasOwn(COUNTERPARTS, name) && COUNTERPARTS[name]) || [];
        const setting = read?.(value);
        if (path && setting !== undefined) configText = withSetting(configText, path, setting);
        else leftOut.push(name);
      }
    }
  };
  visit(frontmatter?.fields ?? [], '');
  return { configText, leftOut };
}
