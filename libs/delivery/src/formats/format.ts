import type { JsonValue } from '@tocsin/values';
import type { StoredAlert } from '../stored-alert';

export interface Format {
  /** Sent as JSON. */
  body(alert: StoredAlert): object;
  /** Where to post when the webhook's URL has no path. */
  defaultPath: string;
  /** How many requests one endpoint gets at a time. */
  concurrency: number;
}

export function asText(value: JsonValue): string {
  return typeof value === 'string' ? value : JSON.stringify(value);
}

/** At most `limit` UTF-16 units of valid Unicode. */
export function shorten(text: string, limit: number): string {
  const cut = text.length > limit ? `${text.slice(0, limit - 1).replace(/\p{Surrogate}$/u, '')}…` : text;
  return cut.replace(/\p{Surrogate}/gu, '\uFFFD');
}
