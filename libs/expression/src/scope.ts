import type { JsonObject, JsonValue } from '@tocsin/values';

/** The numbers among one field of a step's events, summed in the order taken. Other values are left out. */
export interface Totals {
  readonly count: number;
  readonly sum: number;
  readonly min: number;
  readonly max: number;
}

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
  /** Raised by one whenever an ordering, `==` or arithmetic meets a number and text. */
  typeMismatches: number;
  key(): JsonObject;
  table(name: string): JsonObject | null;
  events(step: number): JsonObject[];
  count(step: number): number;
  first(step: number): JsonObject | null;
  last(step: number): JsonObject | null;
  totals(step: number, measure: Measure): Totals;
  /** The time of `subject` or of an event taken so far, found by identity; null for any other value. */
  timeOf(event: JsonValue): number | null;
}
