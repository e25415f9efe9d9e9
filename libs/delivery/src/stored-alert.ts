import { randomUUID } from 'node:crypto';
import type { Alert } from '@tocsin/engine';

export const ALERT_STATUSES = ['open', 'acknowledged', 'resolved'] as const;

export type AlertStatus = (typeof ALERT_STATUSES)[number];

/** An alert as the API shows it and as webhooks receive it. */
export interface StoredAlert extends Alert {
  createdAt: string;
  status: AlertStatus;
  silenced: boolean;
  /** Set when the alert was too large to store with all of its `steps` and `output`. */
  truncated?: true;
}

/** What a test of a webhook sends. */
export function sampleAlert(now: Date): StoredAlert {
  const time = now.toISOString();
  return {
    id: randomUUID(),
    ruleId: 'tocsin-test',
    ruleVersion: 1,
    stream: 'default',
    kind: 'match',
    severity: 'info',
    labels: { test: 'true' },
    key: { user: 'u17' },
    message: 'This is a test from Tocsin. No rule raised it.',
    output: {},
    steps: { sample: [{ type: 'tocsin.test', user: 'u17', timestamp: time }] },
    time,
    createdAt: time,
    status: 'open',
    silenced: false,
  };
}
