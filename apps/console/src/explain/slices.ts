import type { TraceEntry } from '../api/trace';
import { countOf, formatKey, formatValue } from '../format/values';
import { isMatch } from './lanes';

/** A part of a trace that can be looked at alone. */
export interface Slice {
  title: string;
  entries: TraceEntry[];
}

/** Up to this many moments, all keys together are still easy to read. */
const SHORT_TRACE = 24;
const MAX_KEYS = 1000;

/** The whole trace, each key's part of it, and the events that were left out. The first is the one to open on. */
export function sliceTrace(trace: TraceEntry[], alertedKeys: ReadonlySet<string>): Slice[] {
  const byKey = new Map<string, TraceEntry[]>();
  for (const entry of trace) {
    if (!entry.key) continue;
    // As text, because 7 and "7" are one key.
    const identity = JSON.stringify(Object.values(entry.key).map(formatValue));
    const entries = byKey.get(identity) ?? [];
    entries.push(entry);
    byKey.set(identity, entries);
  }

  const keys = [...byKey.values()]
    .map((entries) => {
      const name = formatKey(entries[0]!.key!);
      const matches = new Set(
        entries.flatMap(({ effects }) => effects.filter(isMatch).map(({ partial }) => partial)),
      );
      const title = [
        name || 'Events that the rule saw',
        matches.size > 0 && countOf(matches.size, 'match', 'matches'),
      ];
      return { title: title.filter(Boolean).join(' · '), entries, alerted: alertedKeys.has(name) };
    })
    .sort((a, b) => Number(b.alerted) - Number(a.alerted) || b.entries.length - a.entries.length)
    .slice(0, MAX_KEYS);

  const whole = { title: 'All events', entries: trace };
  const leftOut = { title: 'Events left out', entries: trace.filter((entry) => entry.leftOut) };
  const parts = [...keys, leftOut].filter(
    ({ entries }) => entries.length > 0 && entries.length < trace.length,
  );
  return trace.length <= SHORT_TRACE ? [whole, ...parts] : [...parts, whole];
}
