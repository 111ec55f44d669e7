/** The names of properties. It loads no SDK, so that index.yaml can be written from it. */

import { type ColumnLayout, ID_COLUMN, type IndexLayout } from '../../schema/layout.ts';

export const KEY = '__key__';
export const VERSION = '_version';
export const DIGEST = '_digest';

/** Datastore indexes 1,500 bytes, and `clipText` may run three past its mark. */
export const INDEXED_TEXT_BYTES = 1497;

/** Holds a decimal in a form that sorts by value. */
export function sortShadow(name: string): string {
  return `${name}__sort`;
}

/** Holds a value that the property itself, being indexed, has only roughly. */
export function exactShadow(name: string): string {
  return `${name}__exact`;
}

/** The property on which a column's filters and sorts go. */
export function indexedProperty(column: ColumnLayout): string {
  if (column.name === ID_COLUMN.name) return KEY;
  return column.kind === 'decimal' ? sortShadow(column.name) : column.name;
}

export interface IndexProperty {
  readonly name: string;
  readonly direction: 'asc' | 'desc';
}

/** An index's `properties` in index.yaml. */
export function indexProperties({ parts }: IndexLayout): IndexProperty[] {
  return parts.map(({ column, descending }) => ({
    name: indexedProperty(column),
    direction: descending ? 'desc' : 'asc',
  }));
}
