import { refuseUnknownOptions } from '../../options/known.ts';
import { type Signature, signature } from '../audit/signature.ts';
import { type Column, ColumnParts } from '../query/column.ts';
import type { Field } from './field.ts';
import type { Row } from './row-types.ts';
import { isName, NAME_RULE, PARTS, TableParts } from './table-parts.ts';

export type Fields = Readonly<Record<string, Field>>;

export interface TableOptions<Name extends string = string, Shown = Record<string, unknown>> {
  /** Each is a list of fields: those compared with `eq` first, then the sorts. `-` descends. */
  indexes?: readonly (readonly (Name | `-${Name}`)[])[];
  /** Each is a list of fields whose values no two rows share together. */
  unique?: readonly (readonly Name[])[];
  /** Adds the fields of `signature`, and keeps every earlier version, a deleted row's too. */
  audit?: boolean;
  /** The table's earlier name. Its rows follow, and an older release may go on using them. */
  renamedFrom?: string;
  /** A row's label, where a form or grid shows a reference to it. */
  format?(row: Shown): string | null;
}

declare const FIELDS: unique symbol;

/** Any table. What `table()` returns also has a column for each field. */
export interface Table<Declared extends Fields = Fields> {
  readonly id: Column<number, 'id'>;
  readonly [PARTS]: TableParts;
  /** Only for the compiler. */
  readonly [FIELDS]?: Declared;
}

export type FieldsOf<Of extends Table> = NonNullable<Of[typeof FIELDS]>;

export type TableWith<Declared extends Fields> = Table<Declared> & {
  readonly [Name in keyof Declared & string]: Declared[Name] extends Field<infer Value>
    ? Column<Value, Name, Table<Declared>>
    : never;
};

const OPTIONS = ['indexes', 'unique', 'audit', 'format', 'renamedFrom'];

type AllFields<Declared, IsAudited> = IsAudited extends true ? Declared & Signature : Declared;

export function table<Declared extends Fields, IsAudited extends boolean = false>(
  name: string,
  fields: Declared,
  options: TableOptions<
    NoInfer<keyof AllFields<Declared, IsAudited> & string>,
    NoInfer<Row<Table<Declared>>>
  > & {
    audit?: IsAudited;
  } = {},
): TableWith<AllFields<Declared, IsAudited>> {
  if (!isName(name) || /^sqlite_/i.test(name)) {
    throw new TypeError(`"${name}" is no table name. ${NAME_RULE}.`);
  }
  for (const [key, stamp] of Object.entries(options.audit ? signature : {})) {
    if ((fields[key] ?? stamp) !== stamp) {
      throw new TypeError(`table('${name}'): audit adds the field ${key}. Rename yours.`);
    }
  }
  const all = options.audit ? { ...fields, ...signature } : fields;
  return declareTable(name, all as AllFields<Declared, IsAudited>, options as TableOptions);
}

/** Also for Isobar's own tables, whose names start with `_isobar_`. */
export function declareTable<Declared extends Fields>(
  name: string,
  fields: Declared,
  options: TableOptions<keyof Declared & string> = {},
): TableWith<Declared> {
  refuseUnknownOptions(`table('${name}')`, options, OPTIONS);
  const parts = new TableParts(name, fields, options);
  const columns = [parts.id, ...parts.columns].map((field) => [field.name, new ColumnParts(field)]);
  return { ...Object.fromEntries(columns), [PARTS]: parts };
}
