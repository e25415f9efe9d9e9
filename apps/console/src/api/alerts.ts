import { EventSourceParserStream } from 'eventsource-parser/stream';
import { call, type JsonObject, type Page, path, type Query, send } from './client';
import type { Delivery } from './webhooks';

export const SEVERITIES = ['critical', 'warning', 'info'] as const;
export type Severity = (typeof SEVERITIES)[number];
export type AlertStatus = 'open' | 'acknowledged' | 'resolved';

/** An alert as a test or a backtest gives it. */
export interface RaisedAlert {
  id: string;
  ruleId: string;
  ruleVersion: number;
  stream: string;
  kind: 'match' | 'timeout';
  severity: Severity;
  labels: Record<string, string>;
  key: JsonObject;
  message: string;
  output: JsonObject;
  steps: Record<string, JsonObject[]>;
  time: string;
}

export interface Alert extends RaisedAlert {
  createdAt: string;
  status: AlertStatus;
  silenced: boolean;
}

export interface AlertDetail extends Alert {
  /** When each event of `steps` happened. */
  stepTimes?: Record<string, string[]>;
  /** It was too large to store with its `steps` and `output`. */
  truncated?: true;
}

export interface AlertCounts {
  from: string | null;
  to: string | null;
  bucketMs: number;
  total: number;
  buckets: ({ time: string } & Record<Severity, number>)[];
}

export interface RuleActivity {
  ruleId: string;
  total: number;
  lastTime: string;
  counts: number[];
}

export const alertsApi = {
  page: (query: Query) => call<Page<Alert>>('GET', '/alerts', { query }),
  get: (id: string) => call<AlertDetail>('GET', path`/alerts/${id}`, { query: { include: 'stepTimes' } }),
  setStatus: (id: string, status: AlertStatus) =>
    call<Alert>('PATCH', path`/alerts/${id}`, { body: { status } }),
  deliveries: (id: string) => call<Page<Delivery>>('GET', path`/alerts/${id}/deliveries`),
  counts: (query: Query) => call<AlertCounts>('GET', '/alerts/counts', { query }),
  activity: (query: Query) => call<{ items: RuleActivity[] }>('GET', '/alerts/activity', { query }),

  /** The live feed. EventSource cannot send a key, so it is read with fetch. */
  async feed(query: Query, signal: AbortSignal) {
    const { body } = await send('GET', '/alerts/live', { query, signal });
    return body!.pipeThrough(new TextDecoderStream()).pipeThrough(new EventSourceParserStream());
  },
};
