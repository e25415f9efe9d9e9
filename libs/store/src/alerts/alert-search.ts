import type { StoredAlert } from '@tocsin/delivery';
import type { Queryable } from '../database/queryable';
import { type AlertFilter, FilterSql } from './alert-filter';
import { type PlacedAlert, readAlerts } from './alert-row';
import type { PositionPage, PositionPageRequest } from '../database/position-page';

const MAX_PAGE_BYTES = 16 * 1024 * 1024;
const MAX_FEED_BYTES = 1024 * 1024;
const MAX_FEED_ALERTS = 500;

/** How many positions one statement passes over when no index picks out the alerts that fit. */
const SCAN_POSITIONS = 10_000;

export interface FeedStretch {
  alerts: PlacedAlert[];
  /** Where to go on from. */
  position: number;
  caughtUp: boolean;
}

/** Finds alerts by a filter: backwards for the list, and forwards for the live feed. */
export class AlertSearch {
  constructor(private readonly database: Queryable) {}

  /** Every alert up to this position is visible, and no alert will be stored at or before it. */
  async lastPosition(): Promise<number> {
    return (await this.database.row<{ position: number }>('SELECT position FROM alert_feed'))!.position;
  }

  /** Newest first. A page of large alerts is shorter than the limit. */
  async list(
    filter: AlertFilter,
    { before, limit }: PositionPageRequest,
  ): Promise<PositionPage<StoredAlert>> {
    const positions = await this.newest(filter, before ?? (await this.lastPosition()) + 1, limit + 1);
    const placed = await readAlerts(this.database, positions.slice(0, limit), MAX_PAGE_BYTES);
    const last = placed.at(-1)?.position;
    return {
      items: placed.map(({ alert }) => alert),
      next: last === undefined || last === positions.at(-1) ? null : last,
    };
  }

  /** The next alerts after a position, oldest first. */
  async after(filter: AlertFilter, position: number): Promise<FeedStretch> {
    const sql = new FilterSql(filter);
    const from = sql.bind(position);
    const stretch = await this.database.row<{ head: number; upto: number; positions: number[] | null }>(
      `SELECT head, upto, (
         SELECT json_agg(position ORDER BY position) FROM (
           SELECT position FROM alerts WHERE position > ${from} AND position <= upto AND ${sql.all()}
           ORDER BY position LIMIT ${MAX_FEED_ALERTS}
         ) AS found
       ) AS positions
       FROM (
         SELECT position AS head,
                least(position, (SELECT min(position) FROM alerts WHERE position > ${from}) + ${SCAN_POSITIONS}) AS upto
         FROM alert_feed
       ) AS feed`,
      sql.values,
    );
    const positions = stretch!.positions ?? [];
    const alerts = await readAlerts(this.database, positions, MAX_FEED_BYTES);
    const cutShort = alerts.length < positions.length || positions.length === MAX_FEED_ALERTS;
    const reached = cutShort ? (alerts.at(-1)?.position ?? position) : stretch!.upto;
    return { alerts, position: reached, caughtUp: reached === stretch!.head };
  }

  /**
   * Times are not in order of position, so no index gives a range of times newest first. A range that
   * holds the latest alerts fills its page from those; any other is read whole from the index of times.
   */
  private async newest(filter: AlertFilter, before: number, count: number): Promise<number[]> {
    if (filter.fromMs === undefined && filter.toMs === undefined)
      return this.byFacets(filter, 0, before, count);
    const floor = Math.max(0, before - SCAN_POSITIONS);
    const latest = await this.byFacets(filter, floor, before, count);
    return latest.length === count || floor === 0 ? latest : this.byTime(filter, before, count);
  }

  /**
   * Merges one index range for each facet. Only those indexes are ordered by `-position`, so the
   * planner cannot choose to walk the primary key, which for a rare facet would read the whole table.
   * Likewise `alerts_by_facets` is for `facets >= 0` only, said just when no narrower index applies.
   */
  private byFacets(filter: AlertFilter, floor: number, before: number, count: number): Promise<number[]> {
    const sql = new FilterSql(filter);
    const limit = sql.bind(count);
    return this.positions(
      `SELECT position FROM unnest(${sql.facets()}) AS fitting (code), LATERAL (
         SELECT position FROM alerts
         WHERE facets = code AND ${sql.source() ?? 'facets >= 0'} AND ${sql.time('time_ms + 0') ?? 'true'}
           AND -position > ${sql.bind(-before)} AND -position <= ${sql.bind(-floor)}
         ORDER BY -position LIMIT ${limit}
       ) AS newest
       ORDER BY position DESC LIMIT ${limit}`,
      sql.values,
    );
  }

  private byTime(filter: AlertFilter, before: number, count: number): Promise<number[]> {
    const sql = new FilterSql(filter);
    return this.positions(
      // Latest time first, so that the sort can turn most rows away with one comparison.
      `SELECT position FROM (
         SELECT position FROM alerts WHERE ${sql.all()} AND position + 0 < ${sql.bind(before)} ORDER BY time_ms DESC
       ) AS in_range
       ORDER BY position DESC LIMIT ${sql.bind(count)}`,
      sql.values,
    );
  }

  private async positions(sql: string, values: unknown[]): Promise<number[]> {
    return (await this.database.rows<{ position: number }>(sql, values)).map(({ position }) => position);
  }
}
