/** Changes to a schema of plain data, as in test/db/model. Each leaves the stored rows as they are. */

import fc from 'fast-check';
import { field, table } from 'isobar/db';

const isOrdered = ({ type, isList }) => !isList && !['text', 'json', 'blob'].includes(type);

const WIDER = { string: 'text', integer: 'bigint' };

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
    if (one.type === 'integer')
      Object.assign(one, { type: 'reference', target: present(schema)[0].name });
  },
  addField({ of, step }) {
    const fallback = step % 2 ? 'new' : undefined;
    of.fields.push({ name: `added${step}`, type: 'string', required: true, default: fallback });
  },
  removeField({ of, one }) {
    one.isRemoved = true;
    dropIndexesOn(of, one);
  },
  renameField({ of, one, step }) {
    const name = `renamed${step}`;
    const follow = (parts) =>
      parts.map((part) => (bare(part) === one.name ? part.replace(one.name, name) : part));
    Object.assign(of, { indexes: of.indexes.map(follow), unique: of.unique.map(follow) });
    Object.assign(one, { name, renamedFrom: one.renamedFrom ?? one.name });
  },
  widen({ of }) {
    const one = of.fields.find(({ type, isRemoved }) => WIDER[type] && !isRemoved);
    if (one?.type === 'string') dropIndexesOn(of, one);
    if (one) one.type = WIDER[one.type];
  },
  renameTable({ schema, of, step }) {
    const name = `renamed${step}`;
    for (const referrer of referrersOf(schema, of)) referrer.target = name;
    Object.assign(of, { name, renamedFrom: of.renamedFrom ?? of.name });
  },
  addTable({ schema, step }) {
    schema.push({ name: `added${step}`, fields: [], indexes: [], unique: [] });
  },
  removeTable({ schema, of }) {
    if (present(schema).length === 1) return;
    of.isRemoved = true;
    for (const referrer of referrersOf(schema, of)) {
      Object.assign(referrer, { type: 'integer', target: undefined, onDelete: undefined });
    }
  },
};

const bare = (part: string) => part.replace('-', '');
const present = (items) => items.filter(({ isRemoved }) => !isRemoved);
const referrersOf = (schema, { name }) =>
  schema.flatMap(({ fields }) => fields).filter(({ target }) => target === name);

function dropIndexesOn(of, { name }): void {
  const stays = (parts) => !parts.some((part) => bare(part) === name);
  Object.assign(of, { indexes: of.indexes.filter(stays), unique: of.unique.filter(stays) });
}

export const anyChanges = fc.array(
  fc.tuple(fc.constantFrom(...Object.keys(CHANGES)), fc.nat(20), fc.nat(20)),
  { minLength: 3, maxLength: 12 },
);

/** `last` is the schema after the changes, and `whole` also has what they removed. */
export function changed(first, changes) {
  const schema = structuredClone(first);
  const pick = (items, draw) => present(items)[draw % present(items).length];
  for (const [step, [name, tableDraw, fieldDraw]] of changes.entries()) {
    const of = pick(schema, tableDraw);
    const one = pick(of.fields, fieldDraw);
    if (one) CHANGES[name]({ schema, of, one, step });
  }
  return {
    last: present(schema).map((of) => ({ ...of, fields: present(of.fields) })),
    whole: schema,
  };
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
  for (const { name, fields, indexes, unique, renamedFrom } of schema) {
    const declared = fields.map((one) => [one.name, declareField(one)]);
    tables[name] = table(name, Object.fromEntries(declared), { indexes, unique, renamedFrom });
  }
  return Object.values(tables);
}
