import { type Field, field, SPEC } from '../schema/field.ts';
import type { FieldSpec } from '../schema/field-spec.ts';

/** The fields of the table that keeps another's earlier versions: the same, without the rules. */
export function archiveFields(
  table: string,
  columns: readonly { name: string; spec: FieldSpec }[],
): Record<string, Field> {
  const own = { rowId: field.integer(), deletedAt: field.datetime(), deletedBy: field.text() };
  const copies = columns.map(({ name, spec: { type, isList, precision, scale, options } }) => {
    if (name in own) throw new TypeError(`table('${table}'): audit needs the name ${name}.`);
    const plainType = type === 'reference' ? 'integer' : type;
    // A version from before the field was added reads as the table's own rows of that time do.
    const fallback = typeof options.default === 'function' ? null : options.default;
    const fixed = { default: fallback, renamedFrom: options.renamedFrom };
    return [name, { [SPEC]: { type: plainType, isList, precision, scale, options: fixed } }];
  });
  return { ...own, ...Object.fromEntries(copies) };
}
