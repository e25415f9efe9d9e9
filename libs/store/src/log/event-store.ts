import type { JsonObject } from '@tocsin/values';
import type { Database } from '../database/database';
import { ENTRY_FORMAT, type EventsHeader, requireFormat, unpackEvents } from './entry-format';
import { ENTRY_COLUMNS, type StoredEntry } from './log-reader';

/** A page ends early once its events take this much. */
const MAX_PAGE_BYTES = 8 * 1024 * 1024;
const NEWLINE = 0x0a;

export interface StoredEvent {
  sequence: number;
  /** As rules saw it; null for a late event that they did not see. */
  timeMs: number | null;
  arrivedAtMs: number;
  late: boolean;
  event: JsonObject;
}

/** Only what comes before the event `sequence`, which is in the entry at `position`. */
export interface EventCursor {
  position: number;
  sequence: number;
}

export interface EventQuery {
  stream: string;
  onlyLate: boolean;
  before?: EventCursor;
  limit: number;
}

/** Reads events back out of the log, newest first. */
export class EventStore {
  constructor(private readonly database: Database) {}

  async list(query: EventQuery): Promise<{ events: StoredEvent[]; next?: EventCursor }> {
    const events: StoredEvent[] = [];
    let [bytes, next] = [0, query.before];
    for await (const entry of this.entriesBack(query)) {
      for (const { line, ...stored } of linesBack(entry)) {
        if (stored.sequence >= (query.before?.sequence ?? Infinity) || (query.onlyLate && !stored.late))
          continue;
        if (events.length === query.limit || bytes >= MAX_PAGE_BYTES) return { events, next };
        events.push({ ...stored, event: JSON.parse(line.toString()) as JsonObject });
        bytes += line.length;
        next = { position: entry.position, sequence: stored.sequence };
      }
    }
    return { events };
  }

  /** An expired entry is left out even if a shard still needs it. */
  private async *entriesBack({ stream, onlyLate, before, limit }: EventQuery): AsyncIterable<StoredEntry> {
    const count = onlyLate ? 'late_count' : 'event_count';
    let lastPosition = before?.position ?? Number.MAX_SAFE_INTEGER;
    while (true) {
      const entries = await this.database.rows<StoredEntry>(
        `SELECT ${ENTRY_COLUMNS} FROM (
           SELECT *, sum(${count}) OVER page - ${count} AS events_before,
             first_value(byte_total) OVER page - byte_total AS bytes_before
           FROM log_entries
           WHERE stream_id = (SELECT id FROM streams WHERE name = $1) AND position <= $2 AND ${count} > 0
           WINDOW page AS (ORDER BY position DESC) ORDER BY position DESC LIMIT $3 + 1
         ) AS entries
         WHERE events_before <= $3 AND bytes_before < ${MAX_PAGE_BYTES}
           AND arrived_at_ms > $4 - (SELECT retention_ms FROM streams WHERE name = $1)
         ORDER BY position DESC`,
        [stream, lastPosition, limit, Date.now()],
      );
      if (entries.length === 0) return;
      yield* entries;
      lastPosition = entries.at(-1)!.position - 1;
    }
  }
}

function* linesBack(entry: StoredEntry): Iterable<Omit<StoredEvent, 'event'> & { line: Buffer }> {
  requireFormat(`Log entry ${entry.position}`, entry.format, ENTRY_FORMAT);
  const header = entry.header as EventsHeader;
  const { timesMs, ndjson } = unpackEvents(header, entry.body!, entry.eventCount);
  const late = new Set(header.late);
  let end = ndjson.length - 1;
  for (let index = entry.eventCount - 1; index >= 0; index--) {
    const start = ndjson.lastIndexOf(NEWLINE, end - 1) + 1;
    yield {
      sequence: entry.eventTotal - entry.eventCount + index,
      timeMs: Number.isNaN(timesMs[index]) ? null : timesMs[index]!,
      arrivedAtMs: entry.arrivedAtMs,
      late: late.has(index),
      line: ndjson.subarray(start, end),
    };
    end = start - 1;
  }
}
