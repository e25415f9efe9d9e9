import { createHash } from 'node:crypto';
import type { JsonObject, JsonValue } from '@tocsin/values';

/** An index entry holds about 2,700 bytes, and short ones are quicker. */
const MAX_PLAIN_CHARACTERS = 100;

/** A key as it is searched for. Values are apart from fields, so that a value alone can find it. */
export function keyColumns(key: JsonObject): { fields: string; values: string } {
  const fields = Object.keys(key).sort();
  return { fields: indexable(fields), values: keyValuesColumn(fields.map((field) => key[field]!)) };
}

/** `7` and `"7"` are one key. */
export function keyValuesColumn(values: JsonValue[]): string {
  return indexable(values.map((value) => (typeof value === 'string' ? value : JSON.stringify(value))));
}

function indexable(texts: string[]): string {
  const json = JSON.stringify(texts);
  return json.length <= MAX_PLAIN_CHARACTERS ? json : createHash('sha256').update(json).digest('base64');
}
