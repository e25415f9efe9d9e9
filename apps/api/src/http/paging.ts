import { InputError, type JsonValue } from '@tocsin/values';
import { createZodDto } from 'nestjs-zod';
import { z } from 'zod';

export interface Page<Item> {
  items: Item[];
  next: string | null;
}

export const pageQuerySchema = z.strictObject({
  cursor: z.string().max(2000).optional().describe('The `next` of the page before.'),
  limit: z.coerce.number().int().min(1).max(1000).default(100).describe('How many items at most.'),
});

export class PageQueryDto extends createZodDto(pageQuerySchema) {}

/** The schema of a page of `item`, with an example made of the item's. */
export function pageSchema<Item extends z.ZodType>(
  item: Item,
): z.ZodObject<{ items: z.ZodArray<Item>; next: z.ZodNullable<z.ZodString> }> {
  const { examples } = item.meta() ?? {};
  return z
    .object({
      items: z.array(item),
      next: z.string().nullable().describe('Pass it as `cursor` for the next page; null on the last.'),
    })
    .meta(Array.isArray(examples) ? { examples: [{ items: examples.slice(0, 1), next: null }] } : {});
}

/** `rows` were fetched with `limit + 1`: the extra one only shows that there is another page. */
export function toPage<Row>(rows: Row[], limit: number, positionOf: (row: Row) => JsonValue): Page<Row> {
  const items = rows.slice(0, limit);
  return { items, next: rows.length > limit ? writeCursor(positionOf(items.at(-1)!)) : null };
}

export function writeCursor(position: JsonValue): string {
  return Buffer.from(JSON.stringify(position)).toString('base64url');
}

/** The position that a cursor holds; undefined for the first page. */
export function readCursor<Position>(
  cursor: string | undefined,
  schema: z.ZodType<Position>,
): Position | undefined {
  if (!cursor) return undefined;
  try {
    return schema.parse(JSON.parse(Buffer.from(cursor, 'base64url').toString()));
  } catch {
    throw InputError.at('cursor', 'this is not a cursor of this list. Pass the `next` of the page before.');
  }
}
