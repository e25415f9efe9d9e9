/**
 * How an entry is stored: a JSON header, and for events a body. The body holds each event's time as
 * a little-endian double, then the events as NDJSON. It is bytes, so any text at all survives in it.
 */
import { promisify } from 'node:util';
import { deflateRaw, inflateRawSync } from 'node:zlib';
import type { RuleEntry, RuleRemovedEntry } from '@tocsin/engine';

export const ENTRY_FORMAT = 1;

const TIME_BYTES = 8;

/** Below this, a trip to the thread pool costs more than the bytes that it saves. */
const MIN_DEFLATED_BYTES = 16 * 1024;

const deflate = promisify(deflateRaw);

/** In these headers `untilMs` is null for -Infinity, which JSON cannot write. */
export interface EventsHeader {
  kind: 'events';
  untilMs: number | null;
  tieBreak?: string;
  /** Indices within the entry. */
  late: number[];
  deflated: boolean;
}

/** The stream's settings changed. Shards act on it; the engine never sees it. */
export interface StreamEntry {
  kind: 'stream';
  shards: number;
}

export type ChangeHeader = RuleEntry | RuleRemovedEntry | StreamEntry | { kind: 'table' };

export type EntryHeader = EventsHeader | { kind: 'tick'; untilMs: number | null } | ChangeHeader;

export interface PackedEvents {
  timesMs: Float64Array;
  ndjson: Buffer;
}

/** Joins the parts into one body. */
export async function packEvents(parts: PackedEvents[]): Promise<{ body: Buffer; deflated: boolean }> {
  const times = Buffer.allocUnsafe(
    TIME_BYTES * parts.reduce((count, part) => count + part.timesMs.length, 0),
  );
  let offset = 0;
  for (const { timesMs } of parts) for (const timeMs of timesMs) offset = times.writeDoubleLE(timeMs, offset);
  const body = Buffer.concat([times, ...parts.map((part) => part.ndjson)]);
  if (body.length < MIN_DEFLATED_BYTES) return { body, deflated: false };
  return { body: await deflate(body, { level: 1, chunkSize: Math.ceil(body.length / 2) }), deflated: true };
}

export function unpackEvents(header: EventsHeader, stored: Buffer, eventCount: number): PackedEvents {
  const body = header.deflated ? inflateRawSync(stored, { chunkSize: 256 * 1024 }) : stored;
  const timesMs = new Float64Array(eventCount);
  for (let index = 0; index < eventCount; index++) timesMs[index] = body.readDoubleLE(index * TIME_BYTES);
  return { timesMs, ndjson: body.subarray(eventCount * TIME_BYTES) };
}

export function requireFormat(what: string, format: number, known: number): void {
  if (format === known) return;
  throw new Error(`${what} has format ${format}, and this version of Tocsin reads ${known}. Upgrade it.`);
}
