import { InputError, isJsonObject, type JsonObject } from '@tocsin/values';
import { z } from 'zod';
import { slugSchema } from './fields';
import { checkNesting, checkShape } from './shape';

const MAX_TABLE_MIB = 8;

export function checkTable(name: string, input: unknown): JsonObject {
  checkShape(z.object({ name: slugSchema }), { name });
  if (!isJsonObject(input)) throw InputError.at('', 'a table is one JSON object, such as { "gold": 2000 }.');
  checkNesting(input);
  if (new TextEncoder().encode(JSON.stringify(input)).length > MAX_TABLE_MIB * 2 ** 20) {
    throw new InputError(
      [{ path: '', message: `a table may hold ${MAX_TABLE_MIB} MiB of JSON.` }],
      'tooLarge',
    );
  }
  return input;
}
