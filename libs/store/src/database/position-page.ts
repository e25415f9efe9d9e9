/** For lists that run from the highest position down. */
export interface PositionPageRequest {
  before?: number;
  limit: number;
}

export interface PositionPage<Item> {
  items: Item[];
  /** The `before` of the next page. */
  next: number | null;
}

export const PAST_EVERY_POSITION = Number.MAX_SAFE_INTEGER;

/** `rows` are from a query for one more than `limit`. */
export function toPositionPage<Row extends { position: number }, Item>(
  rows: Row[],
  limit: number,
  toItem: (row: Row) => Item,
): PositionPage<Item> {
  return {
    items: rows.slice(0, limit).map(toItem),
    next: rows.length > limit ? rows[limit - 1]!.position : null,
  };
}
