import type { ReadOptions } from '@tocsin/formats';
import { apparentTimeField, type TimeSettings } from '@tocsin/rules';
import { canonicalJson, parseDuration } from '@tocsin/values';
import { randomUUID } from 'node:crypto';
import { EventFeed } from '../events/event-feed';
import { EventFile } from '../events/event-file';
import { type EventTime, follows, type TimeFlags, timeSettingsOf } from '../events/time-flags';
import { CommandError } from '../failure';
import { RuleSet, type TableFlags } from '../files/rule-set';
import { note, print, printJson, warn } from '../terminal/output';
import { count } from '../terminal/wording';
import { Refusal, ServiceClient, type ServiceFlags } from './service-client';

const REQUEST_LENGTH = 256 * 1024;

export interface SendOptions extends ServiceFlags, TimeFlags, TableFlags, ReadOptions {
  stream: string;
  advance?: string;
  json?: boolean;
}

interface Stream {
  time?: TimeSettings | null;
  /** The key may not read its settings. */
  isHidden?: boolean;
}

interface Totals {
  accepted: number;
  late: number;
}

/** `tocsin send`: a file of any size into a stream, each event once. */
export async function send(path: string, options: SendOptions): Promise<void> {
  const flags = timeSettingsOf(options);
  const advanceMs = options.advance === undefined ? undefined : parseDuration(options.advance);
  if (options.advance !== undefined && advanceMs === undefined) {
    throw new CommandError('--advance: expected a duration such as 15m or 1d.');
  }
  const { tables } = await RuleSet.load([], options);
  const service = new ServiceClient(options);
  const streamPath = `streams/${encodeURIComponent(options.stream)}`;
  const stream = await readStream(service, streamPath);
  const settings = flags ? { ...eventTimeOf(stream.time), ...flags } : (stream.time ?? undefined);
  const feed = await EventFeed.open(new EventFile(path, options), settings);
  if (settings === 'arrival' && !stream.isHidden) warnIfTimesGoUnread(feed, options.stream);

  const totals = await sendAll(service, feed, options, async () => {
    for (const [name, table] of tables) await service.call('PUT', `tables/${name}`, { json: table });
    await configure(service, streamPath, stream, withDateOrder(settings, feed));
  });
  if (advanceMs !== undefined && feed.time === 'arrival') {
    warn('--advance did nothing: no time was read from the events.');
  } else if (advanceMs !== undefined) {
    await service.call('POST', `${streamPath}/clock`, {
      json: { time: new Date(feed.newestMs + advanceMs) },
    });
  }
  await report(totals, options);
}

/** A key that may only ingest cannot read the settings. The events then go as they are, for the service to judge. */
async function readStream(service: ServiceClient, streamPath: string): Promise<Stream> {
  try {
    return (await service.find<Stream>(streamPath)) ?? {};
  } catch (error) {
    if (!(error instanceof Refusal && error.status === 403)) throw error;
    note("This key may not read the stream's settings, so the events are sent in the order of the file.");
    return { time: 'arrival', isHidden: true };
  }
}

function warnIfTimesGoUnread({ firstEvent }: EventFeed, stream: string): void {
  const field = firstEvent && apparentTimeField(firstEvent);
  if (field === undefined) return;
  warn(
    `the stream ${stream} goes by arrival time, so "${field}" in these events is not their time. ` +
      'To go by it, send them to a new --stream, and name it with --time-field.',
  );
}

function eventTimeOf(time: Stream['time']): EventTime {
  return time === 'arrival' ? {} : (time ?? {});
}

/** The order of day and month that the file proves, which one request alone may not. */
function withDateOrder(settings: TimeSettings | undefined, { time }: EventFeed): TimeSettings | undefined {
  return time !== 'arrival' && time.dateOrder
    ? { ...eventTimeOf(settings), dateOrder: time.dateOrder }
    : settings;
}

async function configure(
  service: ServiceClient,
  path: string,
  stream: Stream,
  time: TimeSettings | undefined,
): Promise<void> {
  if (time === undefined || canonicalJson(time) === canonicalJson(stream.time ?? null)) return;
  await service.call('PUT', path, { json: { time } });
  note(`The stream's time settings are now ${JSON.stringify(time)}.`);
}

/** `prepare` runs just before the first request, so that a file that cannot be read changes nothing. */
async function sendAll(
  service: ServiceClient,
  feed: EventFeed,
  options: SendOptions,
  prepare: () => Promise<void>,
): Promise<Totals> {
  const follow = follows(options);
  const path = `events?stream=${encodeURIComponent(options.stream)}`;
  const totals = { accepted: 0, late: 0 };
  try {
    for await (const request of feed.requests({
      follow,
      requestLength: REQUEST_LENGTH,
      activity: 'Sending',
    })) {
      if (totals.accepted === 0) await prepare();
      const answer = await service.call<Totals>('POST', path, {
        // The client repeats a request whose fate it does not know; under the same key it is stored once.
        headers: { 'content-type': 'application/x-ndjson', 'idempotency-key': randomUUID() },
        body: request.map(({ json }) => `${json}\n`).join(''),
      });
      totals.accepted += answer.accepted;
      totals.late += answer.late;
    }
  } catch (error) {
    if (totals.accepted > 0)
      warn(`the service had accepted ${count(totals.accepted, 'event')} before this failure.`);
    throw error;
  }
  return totals;
}

async function report(totals: Totals, { stream, json }: SendOptions): Promise<void> {
  if (totals.late > 0) {
    warn(
      `${count(totals.late, 'event')} came late, behind the stream's clock. Rules see those only with --late match. ` +
        `To import a period again, use a new --stream, or first DELETE /streams/${stream}.`,
    );
  }
  await (json
    ? printJson([totals])
    : print([`Sent ${count(totals.accepted, 'event')} to the stream ${stream}.`]));
}
