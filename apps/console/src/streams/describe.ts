import type { Stream } from '../api/streams';
import { formatSpan } from '../format/time';
import { countOf } from '../format/values';

/** A worker that keeps up is still a moment behind. */
const TOLERABLE_LAG_MS = 2000;

export function describeTime({ time }: Stream): string {
  if (time === null) return 'decided by its first event';
  if (time === 'arrival') return 'on arrival';
  return `${time.field ?? 'event time'}, up to ${time.lateness ?? '1s'} out of order`;
}

export function isBehind({ lag, lagMs }: Stream): boolean {
  return lag > 0 && lagMs > TOLERABLE_LAG_MS;
}

export function describeLag({ lag, lagMs }: Stream): string {
  return lag === 0 ? 'none' : `${countOf(lag, 'event')}, ${formatSpan(lagMs)}`;
}
