import type { StoredAlert } from '@tocsin/delivery';
import type { Alert } from '@tocsin/engine';
import type { Queryable } from '../database/queryable';
import { decodeFacets } from './facets';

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
