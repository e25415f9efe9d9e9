import type { StoredAlert } from '@tocsin/delivery';
import type { PositionPage, PositionPageRequest } from '../database/position-page';
import type { Queryable } from '../database/queryable';
import { type AlertFilter, FilterSql } from './alert-filter';
import { type PlacedAlert, readAlerts } from './alert-row';

const MAX_PAGE_BYTES = 16 * 1024 * 1024;
const MAX_FEED_BYTES = 1024 * 1024;
const MAX_FEED_ALERTS = 500;

/** How many positions one read of the feed passes over at most. */
const SCAN_POSITIONS = 10_000;

/** Positions in a segment, as the index `alerts_by_segment` has it. */
const SEGMENT = 2048;

/** The positions from `floor` and before `before`. */
interface Span {
  floor: number;
  before: number;
}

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

  private async newest(filter: AlertFilter, before: number, count: number): Promise<number[]> {
    const positions: number[] = [];
    for (const span of await this.spansInTime(filter, before)) {
      positions.push(...(await this.newestIn(span, filter, count - positions.length)));
      if (positions.length === count) break;
    }
    return positions;
  }

  /**
   * Times are not in order of position, so no index gives a range of times newest first. This asks of
   * each segment whether it has a time in the range, and joins neighbours that do. Newest first.
   */
  private async spansInTime(filter: AlertFilter, before: number): Promise<Span[]> {
    const sql = new FilterSql(filter);
    const inTime = sql.time('time_ms + 0');
    if (inTime === undefined) return [{ floor: 0, before }];
    const end = `${sql.bind(before)}::bigint`;
    return this.database.rows<Span>(
      `SELECT min(segment) * ${SEGMENT} AS floor, least((max(segment) + 1) * ${SEGMENT}, ${end}) AS before
       FROM (
         SELECT segment, segment - row_number() OVER (ORDER BY segment) AS run
         FROM generate_series((SELECT min(position) FROM alerts) / ${SEGMENT},
                              least((SELECT position FROM alert_feed), ${end}) / ${SEGMENT}) AS segment,
           LATERAL (
             SELECT FROM alerts WHERE position / ${SEGMENT} = segment AND ${inTime} ORDER BY time_ms + 0 LIMIT 1
           ) AS first
       ) AS segments
       GROUP BY run ORDER BY run DESC`,
      sql.values,
    );
  }

  /**
   * Merges one index range for each facet. Only those indexes are ordered by `-position`, so the
   * planner cannot choose to walk the primary key, which for a rare facet would read the whole table.
   * Likewise `alerts_by_facets` is for `facets >= 0` only, said just when no narrower index applies,
   * and `time_ms - 0` fits no index.
   */
  private async newestIn({ floor, before }: Span, filter: AlertFilter, count: number): Promise<number[]> {
    const sql = new FilterSql(filter);
    const limit = sql.bind(count);
    const rows = await this.database.rows<{ position: number }>(
      `SELECT position FROM unnest(${sql.facets()}) AS fitting (code), LATERAL (
         SELECT position FROM alerts
         WHERE facets = code AND ${sql.source() ?? 'facets >= 0'} AND ${sql.time('time_ms - 0') ?? 'true'}
           AND -position > ${sql.bind(-before)} AND -position <= ${sql.bind(-floor)}
         ORDER BY -position LIMIT ${limit}
       ) AS newest
       ORDER BY position DESC LIMIT ${limit}`,
      sql.values,
    );
    return rows.map(({ position }) => position);
  }
}
