import type { JsonObject, JsonValue, Problem } from '@tocsin/values';
import { NO_TOTALS, type Totals } from './totals';

/** Reads one field of an event. The same field gives the same function, so that totals can be cached by it. */
export type Measure = (event: JsonObject) => JsonValue;

/**
 * What an expression reads. Steps are named by their index in the list given to the compiler. Only
 * `events` costs more as a step grows, so the compiler uses the other methods wherever it can.
 */
export interface Scope {
  /** The value of `event`, or of `alert` in a webhook's or silence's filter. */
  readonly subject: JsonObject;
  readonly item: JsonValue;
  readonly nowMs: number;
  key(): JsonObject;
  table(name: string): JsonObject | null;
  events(step: number): JsonObject[];
  count(step: number): number;
  first(step: number): JsonObject | null;
  last(step: number): JsonObject | null;
  totals(step: number, measure: Measure): Totals;
  /** Null if only `events` can tell. */
  countDistinct(step: number, measure: Measure): number | null;
  /** The time of `subject` or of an event taken so far, found by identity; null for any other value. */
  timeOf(event: JsonValue): number | null;
  /** An operator met a number and text. */
  noteMismatch(problem: Problem): void;
  /** An expression was cut short at a limit, and gave null. */
  noteError(problem: Problem): void;
}

/** A scope with no steps, key or tables: all that a filter on one object needs. */
export function bareScope(subject: JsonObject, nowMs = 0): Scope {
  return {
    subject,
    item: null,
    nowMs,
    key: () => ({}),
    table: () => null,
    events: () => [],
    count: () => 0,
    first: () => null,
    last: () => null,
    totals: () => NO_TOTALS,
    countDistinct: () => 0,
    timeOf: (value) => (value === subject ? nowMs : null),
    noteMismatch: () => undefined,
    noteError: () => undefined,
  };
}
