/** Tables as a database holds them, which may be more than the app declares. */

import type { ColumnState, TableState } from '../catalog/table-state.ts';
import { present } from '../schema/convert.ts';
import { type Field, SPEC } from '../schema/field.ts';
import type { FieldSpec } from '../schema/field-spec.ts';
import type { Schema } from '../schema/schema.ts';
import { TableParts } from '../schema/table-parts.ts';
import { valueFromJson } from '../schema/value-json.ts';
import type { Store } from '../store.ts';

/** A declared table with a plain field for each undeclared column, so that rows travel whole. */
export class WholeTable extends TableParts {
  /** For a table that the app doesn't declare, one without fields. */
  readonly declared: TableParts;
  readonly undeclared: readonly ColumnState[];

  constructor(declared: TableParts, undeclared: readonly ColumnState[]) {
    const fields = [
      ...declared.columns.map(({ name, spec }) => [name, { [SPEC]: spec }]),
      ...undeclared.map((column) => [column.name, plainField(column)]),
    ];
    super(declared.name, Object.fromEntries(fields), { ...declared.options, audit: false });
    this.declared = declared;
    this.undeclared = undeclared;
  }
}

export const emptyDeclaration = (name: string): TableParts => new TableParts(name, {}, {});

export function plainField({ kind, isList, fill }: ColumnState): Field {
  const fallback = present(kind, valueFromJson(kind, fill));
  const spec: FieldSpec = { type: kind, isList, options: { default: fallback } };
  if (kind !== 'decimal') return { [SPEC]: spec };
  // The catalog records no scale, but the default is spelt in it.
  const [, fraction = ''] = String([fill].flat()[0]).split('.');
  return { [SPEC]: { ...spec, scale: fraction.length } };
}

/** The declared tables, then the undeclared ones. What was renamed counts under its new name. */
export async function wholeTablesOf(store: Store): Promise<WholeTable[]> {
  const catalog = await store.catalog();
  await catalog.reload();
  const { tables } = store.schema;
  const wholes: WholeTable[] = [];
  for (const table of tables) {
    // Refuses a field whose declared type is not the stored one.
    const { foreignColumns } = await catalog.shapeOf(table);
    const formerNames = table.columns.map(({ spec }) => spec.options.renamedFrom);
    const undeclared = foreignColumns.filter(({ name }) => !formerNames.includes(name));
    wholes.push(new WholeTable(table, byName(undeclared)));
  }
  for (const name of Object.keys(catalog.tables).sort()) {
    if (name.startsWith('_isobar') || declaredAs(store.schema, name)) continue;
    const { columns } = catalog.tables[name] as TableState;
    wholes.push(new WholeTable(emptyDeclaration(name), byName(columns)));
  }
  return wholes;
}

/** The table that has this name, or had it. */
export function declaredAs({ tables }: Schema, name: string): TableParts | undefined {
  return (
    tables.find((table) => table.name === name) ??
    tables.find((table) => table.options.renamedFrom === name)
  );
}

/** The names of the tables, and `table.field`s, that the app doesn't declare. */
export function undeclaredIn(tables: readonly WholeTable[], schema: Schema): string[] {
  return tables.flatMap(({ name, declared, undeclared }) =>
    schema.tables.includes(declared) ? undeclared.map((one) => `${name}.${one.name}`) : name,
  );
}

/**
 * Enters the tables in the catalog, before their rows are loaded. No undeclared column becomes
 * ready, so the migration of a release that declares it again goes through its values.
 */
export async function recordTables(store: Store, tables: readonly WholeTable[]): Promise<void> {
  await store.register(tables.map(({ declared }) => declared));
  for (const { name, undeclared } of tables) {
    if (undeclared.length === 0) continue;
    await (await store.catalog()).change((states) => {
      const state = states[name] as TableState;
      const known = state.columns.map((column) => column.name);
      const added = undeclared.filter((column) => !known.includes(column.name));
      return { [name]: { ...state, columns: [...state.columns, ...added] } };
    });
  }
}

/** The catalog's order depends on a database's past, and a backup's must not. */
function byName(columns: readonly ColumnState[]): ColumnState[] {
  return columns.toSorted((a, b) => (a.name < b.name ? -1 : 1));
}
