import type { PositionPage, PositionPageRequest } from '@tocsin/store';
import { z } from 'zod';
import { type Page, readCursor, writeCursor } from './paging';

/** Puts cursors on a list that the store pages by position. */
export async function pageByPosition<Item>(
  { cursor, limit }: { cursor?: string; limit: number },
  list: (request: PositionPageRequest) => Promise<PositionPage<Item>>,
): Promise<Page<Item>> {
  const { items, next } = await list({ before: readCursor(cursor, z.int().positive()), limit });
  return { items, next: next === null ? null : writeCursor(next) };
}
