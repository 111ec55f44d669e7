import { type ColumnLayout, isIndexable, type Scalar, type Value } from '../../schema/layout.ts';
import type { Put } from '../backend.ts';
import { isSameValue } from '../same-value.ts';
import { decodeValue, itemsOf } from './decode-row.ts';
import { exactShadow, sortShadow } from './properties.ts';
import { decodeScalar, encodeScalar, indexedForm } from './values.ts';
import { stamp } from './version.ts';
import type { Properties, WireValue } from './wire.ts';

/** The properties after a put. Those of `current` that it doesn't change stay as they are. */
export function encodeRow(put: Put, current?: Properties): Properties {
  const { table, values, version, drop = [], reindex = [] } = put;
  const properties = { ...current };
  for (const name of drop) removeColumn(properties, name);
  for (const column of table.columns) {
    const { name } = column;
    const value = Object.hasOwn(values, name) ? values[name] : undefined;
    if (value === undefined) continue;
    const wire = Object.hasOwn(properties, name) ? properties[name] : undefined;
    if (wire && isSameValue(decodeValue(column, wire, properties[exactShadow(name)]), value)) {
      renewShadows(properties, column, wire, value);
      if (reindex.includes(name)) properties[name] = findable(column, wire);
    } else {
      removeColumn(properties, name);
      setColumn(properties, column, value);
    }
  }
  stamp(properties, version);
  return properties;
}

function removeColumn(properties: Properties, name: string): void {
  for (const each of [name, sortShadow(name), exactShadow(name)]) delete properties[each];
}

/** Another client may have edited the property without them. */
function renewShadows(properties: Properties, column: ColumnLayout, wire: WireValue, value: Value) {
  const { name, kind, isList } = column;
  if (isSameValue(decodeValue(column, wire, undefined), value)) {
    delete properties[exactShadow(name)];
  }
  if (kind !== 'decimal') return;
  if (isList && value === null) delete properties[sortShadow(name)];
  else properties[sortShadow(name)] = encodeValue(column, value, indexed);
}

/** Another client's property as queries need it, or as it is if that would lose something. */
function findable(column: ColumnLayout, wire: WireValue): WireValue {
  const { kind, isList } = column;
  if (!isIndexable(column) || kind === 'decimal') return wire;
  if (wire.valueType === 'nullValue') return { ...wire, excludeFromIndexes: isList };
  const values: WireValue[] = [];
  for (const item of itemsOf(wire)) {
    const value = decodeScalar(kind, item) as Scalar;
    // All items or none: Google's Python client can't read a list that is partly indexed.
    if (item.meaning || !Object.is(value, indexedForm(kind, value))) return wire;
    // A timestamp may have microseconds, which the value lacks.
    const typed = kind === 'datetime' ? item : encodeScalar(kind, value);
    values.push({ ...typed, excludeFromIndexes: false });
  }
  if (wire.valueType === 'arrayValue') return { ...wire, arrayValue: { values } };
  return values[0] as WireValue;
}

function setColumn(properties: Properties, column: ColumnLayout, value: Value): void {
  const { name, kind } = column;
  // A list's index has an entry for each item, and null has none.
  if (!isIndexable(column) || (column.isList && value === null)) {
    properties[name] = encodeValue(column, value, unindexed);
    return;
  }
  const forIndex = encodeValue(column, value, indexed);
  if (kind === 'decimal') {
    properties[name] = encodeValue(column, value, unindexed);
    properties[sortShadow(name)] = forIndex;
    return;
  }
  properties[name] = forIndex;
  const items = (column.isList ? value : [value]) as readonly (Scalar | null)[];
  if (items.some((item) => !Object.is(item, indexedForm(kind, item)))) {
    properties[exactShadow(name)] = encodeValue(column, value, unindexed);
  }
}

function encodeValue(column: ColumnLayout, value: Value, encodeItem: typeof indexed): WireValue {
  if (!Array.isArray(value)) return encodeItem(column, value as Scalar | null);
  const values = value.map((item) => encodeItem(column, item));
  return { valueType: 'arrayValue', arrayValue: { values } };
}

export function indexed({ kind }: ColumnLayout, value: Scalar | null): WireValue {
  return encodeScalar(kind, indexedForm(kind, value));
}

function unindexed({ kind }: ColumnLayout, value: Scalar | null): WireValue {
  return { ...encodeScalar(kind, value), excludeFromIndexes: true };
}
