import type { JsonObject, JsonValue } from '../api/client';

const whole = new Intl.NumberFormat('en');

export function formatCount(count: number): string {
  return whole.format(count);
}

/** `1 event`, `2,000 events`. */
export function countOf(count: number, noun: string, plural = `${noun}s`): string {
  return `${formatCount(count)} ${count === 1 ? noun : plural}`;
}

export function formatValue(value: JsonValue): string {
  return typeof value === 'string' ? value : JSON.stringify(value);
}

/** `user=u17 region=eu`. */
export function formatKey(key: JsonObject): string {
  return Object.entries(key)
    .map(([field, value]) => `${field}=${formatValue(value)}`)
    .join(' ');
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function toNdjson(events: readonly JsonObject[]): string {
  return events.map((event) => JSON.stringify(event)).join('\n');
}
