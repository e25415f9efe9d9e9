import type { StoredAlert } from '@tocsin/delivery';
import type { Alert } from '@tocsin/engine';
import type { Queryable } from '../database/queryable';
import { decodeFacets } from './facets';

/** Below the longest string that Node can hold and the largest value that Postgres can. */
const MAX_BODY_CHARACTERS = 300_000_000;
const MAX_MESSAGE_CHARACTERS = 10_000;

export interface AlertRow {
  position: number;
  facets: number;
  created_at: Date;
  body: string;
}

export interface PlacedAlert {
  position: number;
  alert: StoredAlert;
}

export function toStoredAlert(row: AlertRow): StoredAlert {
  const { status, silenced } = decodeFacets(row.facets);
  return Object.assign(JSON.parse(row.body) as Alert, {
    createdAt: row.created_at.toISOString(),
    status,
    silenced,
  });
}

/** An alert too large to store loses its bulk, since failing would stop its stream for good. */
export function toBody(alert: Alert): string {
  try {
    const body = JSON.stringify(alert);
    if (body.length <= MAX_BODY_CHARACTERS) return body;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  const message = alert.message.slice(0, MAX_MESSAGE_CHARACTERS);
  return JSON.stringify({ ...alert, message, output: {}, steps: {}, truncated: true });
}

/** SQL for the size of the bodies before this row. `octet_length` does not read a body. */
export function bytesBefore(order: string): string {
  return `sum(octet_length(body)) OVER (ORDER BY ${order} ROWS UNBOUNDED PRECEDING) - octet_length(body)`;
}

/** In the order given, up to and including the alert that passes `maxBytes`. */
export async function readAlerts(
  database: Queryable,
  positions: readonly number[],
  maxBytes: number,
): Promise<PlacedAlert[]> {
  if (positions.length === 0) return [];
  const rows = await database.rows<AlertRow>(
    `SELECT position, facets, created_at, body FROM (
       SELECT alerts.*, place, ${bytesBefore('place')} AS bytes_before
       FROM unnest($1::bigint[]) WITH ORDINALITY AS wanted (position, place) JOIN alerts USING (position)
     ) AS sized
     WHERE bytes_before < $2 ORDER BY place`,
    [positions, maxBytes],
  );
  return rows.map((row) => ({ position: row.position, alert: toStoredAlert(row) }));
}
