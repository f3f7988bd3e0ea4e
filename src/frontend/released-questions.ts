// Saved answers and drafts are found by a hash of their question. Some questions have changed since a release,
// so what that release saved is looked up by the question as it asked it.
import type { Action, Question } from './questions';

export const CHECKS_SECTION = 'The checks that will run';

export function asReleased({ menu: _menu, ...withoutMenu }: Question): Question[] {
  const { step: _, ...question } = withoutMenu;
  const withoutKey = ({ key: __, ...action }: Action): Action => action;
  const [first, ...rest] = question.actions;
  const old: Question = {
    ...question,
    parts: question.parts.filter((part) => part.type !== 'section' || part.title !== CHECKS_SECTION),
    actions: [
      withoutKey(first),
      ...rest.filter((action) => !action.takesRecommendations && !action.lasts).map(withoutKey),
    ],
  };
  return [withoutMenu, old, { ...old, title: old.title.replace(/(?<=phase )\d\b/, '0$&') }];
}
