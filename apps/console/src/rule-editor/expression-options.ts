import type { Completion } from '@codemirror/autocomplete';
import type { JsonObject, JsonValue } from '../api/client';
import { isObject } from '../format/values';

/** The names that this rule's expressions can use. */
export interface Vocabulary {
  steps: string[];
  keyBy: string[];
  tables: string[];
  /** Some events like those that the rule will see. */
  events: JsonObject[];
}

const ROOTS = {
  event: 'the event being judged',
  steps: 'what each step has taken',
  key: 'the key of this match',
  tables: 'lookup tables',
  item: 'one item of each',
};
const FUNCTIONS = {
  size: '(list or text)',
  first: '(list)',
  last: '(list)',
  sum: '(numbers)',
  avg: '(numbers)',
  min: '(list)',
  max: '(list)',
  distinct: '(list)',
  has: '(event.field)',
  abs: '(number)',
  double: '(value)',
  int: '(value)',
  string: '(value)',
  inCidr: '(address, range)',
  duration: "('5m')",
  time: '(event)',
  now: '()',
};
const TEXT_METHODS = {
  startsWith: '(text)',
  endsWith: '(text)',
  contains: '(text)',
  matches: '(regex)',
  lowerAscii: '()',
  upperAscii: '()',
};
const LIST_METHODS = {
  all: '(e, condition)',
  exists: '(e, condition)',
  exists_one: '(e, condition)',
  filter: '(e, condition)',
  map: '(e, value)',
};

const named = (labels: string[]): Completion[] => [...new Set(labels)].map((label) => ({ label, boost: 1 }));
const calls = (table: Record<string, string>): Completion[] =>
  Object.entries(table).map(([label, detail]) => ({ label, detail, apply: `${label}(` }));

/** What may follow `before`, the text of an expression up to the word being typed. */
export function expressionOptions(
  before: string,
  { steps, keyBy, tables, events }: Vocabulary,
): Completion[] {
  if (!before.endsWith('.')) {
    return [
      ...Object.entries(ROOTS).map(([label, detail]) => ({ label, detail, boost: 1 })),
      ...calls(FUNCTIONS),
    ];
  }
  const [root, ...path] = /[\w.]*$/.exec(before)![0].slice(0, -1).split('.');
  if (/^\d/.test(root!)) return [];
  if (root === 'steps' && path.length === 0) return named(steps);
  if (root === 'steps') return [...fieldOptions(events, path.slice(1)), ...calls(LIST_METHODS)];
  if (root === 'tables' && path.length === 0) return named(tables);
  if (root === 'key' && path.length === 0) return named(keyBy);
  const fields = fieldOptions(events, path);
  return path.length > 0 && fields.length === 0 ? calls(TEXT_METHODS) : fields;
}

/** The fields found at `path` in any of the events. */
export function fieldOptions(events: JsonObject[], path: string[]): Completion[] {
  const values = path.reduce<(JsonValue | undefined)[]>(
    (parents, field) => parents.map((parent) => (isObject(parent) ? parent[field] : undefined)),
    events,
  );
  return named(values.flatMap((value) => (isObject(value) ? Object.keys(value) : [])));
}

export function typeOptions(events: JsonObject[]): Completion[] {
  return named(events.flatMap(({ type }) => (typeof type === 'string' ? type : [])));
}
