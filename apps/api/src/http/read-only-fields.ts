import { isJsonObject } from '@tocsin/values';

/** Leaves out the fields that only answers have, so that what was read can be sent back as it is. */
export function withoutFields(body: unknown, names: readonly string[]): unknown {
  if (!isJsonObject(body)) return body;
  return Object.fromEntries(Object.entries(body).filter(([name]) => !names.includes(name)));
}
