import { call, type JsonObject, listAll, type Page, path, type Query, send } from './client';

export type EventTime = Partial<
  Record<
    'field' | 'lateness' | 'zone' | 'unit' | 'dateOrder' | 'repeatedHour' | 'tieBreak' | 'late' | 'quiet',
    string
  >
>;
export type TimeSettings = 'arrival' | EventTime;

export interface StreamSettings {
  /** Null until it is set, or the first event decides it. */
  time: TimeSettings | null;
  retention: string;
  shards: number;
}

export interface Stream extends StreamSettings {
  name: string;
  clock: string | null;
  events: number;
  late: number;
  /** Events that matching has not reached, and how long the oldest has waited. */
  lag: number;
  lagMs: number;
}

/** What settles a file that can be read in two ways. */
export type ReadOptions = Partial<Record<'encoding' | 'delimiter' | 'decimal', string>>;

export interface StoredEvent {
  sequence: number;
  /** Null for a late event that rules did not see. */
  time: string | null;
  arrivedAt: string;
  late: boolean;
  event: JsonObject;
}

export const streamsApi = {
  list: () => listAll<Stream>('/streams'),
  get: (name: string) => call<Stream>('GET', path`/streams/${name}`),
  put: (name: string, body: Partial<StreamSettings>) => call<Stream>('PUT', path`/streams/${name}`, { body }),
  remove: (name: string) => send('DELETE', path`/streams/${name}`),
  moveClock: (name: string, time: string) => send('POST', path`/streams/${name}/clock`, { body: { time } }),
};

export const eventsApi = {
  page: (query: Query) => call<Page<StoredEvent>>('GET', '/events', { query: { ...query, details: true } }),
  send: (stream: string, events: JsonObject[]) =>
    send('POST', '/events', { query: { stream }, body: events }),
  /** Has the service read a file as it would for `send`, and stores nothing. */
  parse: (file: Blob, query: ReadOptions) =>
    call<{ events: JsonObject[] }>('POST', '/events/parse', {
      query,
      body: file,
      headers: { 'content-type': 'application/octet-stream' },
    }),
};
