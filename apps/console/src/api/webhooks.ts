import { call, listAll, type Page, path, type Query, send } from './client';

export interface WebhookSettings {
  url: string;
  description: string;
  filter: string | null;
  format: 'standard' | 'slack' | 'alertmanager';
  headers: Record<string, string>;
}

export interface Webhook extends WebhookSettings {
  id: string;
  enabled: boolean;
  disabledReason: 'manual' | 'gone' | 'failing' | null;
  failingSince: string | null;
  pending: number;
}

export interface Attempt {
  time: string;
  /** Null when there was no reply. */
  status: number | null;
  durationMs: number;
  response: string | null;
  error: string | null;
}

export interface Delivery {
  id: string;
  webhookId: string;
  alertId: string;
  ruleId: string;
  status: 'pending' | 'succeeded' | 'failed';
  nextAttemptAt: string | null;
  createdAt: string;
  attempts: Attempt[];
}

export const webhooksApi = {
  list: () => listAll<Webhook>('/webhooks'),
  get: (id: string) => call<Webhook>('GET', path`/webhooks/${id}`),
  create: (body: WebhookSettings) => call<Webhook & { secret: string }>('POST', '/webhooks', { body }),
  change: (id: string, body: Partial<WebhookSettings & { enabled: boolean }>) =>
    call<Webhook>('PATCH', path`/webhooks/${id}`, { body }),
  remove: (id: string) => send('DELETE', path`/webhooks/${id}`),
  test: (id: string) => call<Attempt & { ok: boolean }>('POST', path`/webhooks/${id}/test`),
  rotateSecret: (id: string) => call<{ secret: string }>('POST', path`/webhooks/${id}/rotate-secret`),
  deliveries: (id: string, query: Query) =>
    call<Page<Delivery>>('GET', path`/webhooks/${id}/deliveries`, { query }),
  /** One delivery, or every one that failed. */
  redeliver: (id: string, deliveryId?: string) =>
    call<{ redelivered: number }>('POST', path`/webhooks/${id}/redeliver`, { body: { deliveryId } }),
};
