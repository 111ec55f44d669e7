/** Changes to a schema of plain data, as in test/db/model. Each leaves the stored rows as they are. */

import fc from 'fast-check';
import { field, table } from 'isobar/db';

const isOrdered = ({ type, isList }) => !isList && !['text', 'json', 'blob'].includes(type);

/** Each changes one table, or one field of it, where it can. `step` makes new names. */
const CHANGES = {
  required({ one }) {
    if (one.onDelete !== 'set-null') one.required = true;
  },
  shorter({ one }) {
    if (one.length) Object.assign(one, { length: 1, default: undefined });
    if (one.precision) Object.assign(one, { precision: 2, scale: 1, default: undefined });
  },
  unique({ of, one }) {
    if (isOrdered(one)) of.unique.push([one.name]);
  },
  reference({ schema, one }) {
    if (one.type === 'integer') Object.assign(one, { type: 'reference', target: schema[0].name });
  },
  addField({ of, step }) {
    const fallback = step % 2 ? 'new' : undefined;
    of.fields.push({ name: `added${step}`, type: 'string', required: true, default: fallback });
  },
  removeField({ of, one }) {
    of.fields = of.fields.filter((other) => other !== one);
    dropIndexesOn(of, one);
  },
  addTable({ schema, step }) {
    schema.push({ name: `added${step}`, fields: [], indexes: [], unique: [] });
  },
  removeTable({ schema, of }) {
    if (schema.length === 1) return;
    schema.splice(schema.indexOf(of), 1);
    for (const referrer of referrersOf(schema, of)) {
      Object.assign(referrer, { type: 'integer', target: undefined, onDelete: undefined });
    }
  },
};

const referrersOf = (schema, { name }) =>
  schema.flatMap(({ fields }) => fields).filter(({ target }) => target === name);

function dropIndexesOn(of, { name }): void {
  const stays = (parts) => !parts.some((part) => part.replace('-', '') === name);
  Object.assign(of, { indexes: of.indexes.filter(stays), unique: of.unique.filter(stays) });
}

export const anyChanges = fc.array(
  fc.tuple(fc.constantFrom(...Object.keys(CHANGES)), fc.nat(20), fc.nat(20)),
  { minLength: 3, maxLength: 12 },
);

export function changed(first, changes) {
  const schema = structuredClone(first);
  for (const [step, [name, tableDraw, fieldDraw]] of changes.entries()) {
    const of = schema[tableDraw % schema.length];
    const one = of.fields[fieldDraw % of.fields.length];
    if (one) CHANGES[name]({ schema, of, one, step });
  }
  return schema;
}

export function declare(schema) {
  const tables = {};
  const declareField = ({ type, length, precision, scale, target, onDelete, ...plain }) => {
    const build = (options) => {
      if (type === 'decimal') return field.decimal(precision, scale, options);
      if (target) return field.reference(() => tables[target], { ...options, onDelete });
      return field[type](length ? { ...options, length } : options);
    };
    const { required, default: fallback, renamedFrom } = plain;
    const options = { required, default: fallback, renamedFrom };
    return plain.isList ? field.list(build({}), options) : build(options);
  };
  for (const { name, fields, ...options } of schema) {
    const declared = fields.map((one) => [one.name, declareField(one)]);
    tables[name] = table(name, Object.fromEntries(declared), options);
  }
  return Object.values(tables);
}
