// A question's parts as plain text.
import { type Field, flatten, isField, isShown, type Part, partText, type Values } from '../frontend/questions';

const INDENTS: Partial<Record<Part['type'], string>> = { code: '    ', list: '  ', compare: '  ', quote: '  ' };

/** Empty optional fields are left out, and a choice that has a default shows only that. */
export function partsText(parts: readonly Part[], values: Values, withFields = true): string {
  const texts = parts.map((part) => {
    if (!isShown(part, values)) return '';
    if (isField(part)) return withFields ? overview(part, values[part.id]) : '';
    if (part.type === 'card' && part.folded && flatten(part.parts).some(isField)) return '';
    return [describe(part), 'parts' in part && partsText(part.parts, values, withFields)].filter(Boolean).join('\n');
  });
  return texts.filter(Boolean).join('\n');
}

function overview(field: Field, value: string | undefined): string {
  if (field.type === 'input')
    return field.required || field.secret || value
      ? `${field.label}${value ? `:${value.includes('\n') ? '\n' : ' '}${value}` : ''}`
      : '';
  const chosen = field.options.find((option) => option.value === value);
  return chosen ? `  ${field.label}: ${chosen.label}` : fieldText(field, '-');
}

/** Options are numbered, unless a `bullet` is given: the numbers of an overview would be taken for those of the actions. */
export function fieldText(field: Field, bullet?: string): string {
  const options = (field.type === 'choice' ? field.options : []).map(
    ({ label, description, pros, cons, recommended }, index) =>
      [
        `  ${bullet ?? `${index + 1}.`} ${label}${recommended ? ' (recommended)' : ''}`,
        description,
        pros && `For: ${pros}`,
        cons && `Against: ${cons}`,
      ]
        .filter(Boolean)
        .join('\n     '),
  );
  return [field.label, field.help, ...options].filter(Boolean).join('\n');
}

function describe(part: Part): string {
  if (part.type === 'section') return `\n${part.title}${part.count === undefined ? '' : ` (${part.count})`}`;
  if (part.type === 'card') return `\n${part.title}${part.tag ? ` [${part.tag}]` : ''}`;
  return partText(part).replace(/^(?=.)/gm, INDENTS[part.type] ?? '');
}
