import type { Rule } from '@tocsin/rules';
import type { JsonObject } from '@tocsin/values';

/** Everything that can change a result. The engine is a pure function of a sequence of these. */
export type LogEntry = EventsEntry | TickEntry | RuleEntry | RuleRemovedEntry | TableEntry;

/** Events in order of arrival: one request, or several that shared a commit. */
export interface EventsEntry {
  kind: 'events';
  /** A stream numbers its events from 0, without gaps. This is the number of `events[0]`. */
  firstSequence: number;
  events: readonly JsonObject[];
  /** When each event happened, as rules see it; NaN for a late one that they do not see. */
  timesMs: Float64Array;
  /** The field that orders events of equal time. */
  tieBreak?: string;
  /** Waiting events and deadlines up to and including this time fall due. May be -Infinity. */
  untilMs: number;
}

/** Time passed with no event: a quiet stream, or the clock route. Infinity runs time out. */
export interface TickEntry {
  kind: 'tick';
  untilMs: number;
}

/** An enabled rule's new version, and what becomes of the partial matches of the one before. */
export interface RuleEntry {
  kind: 'rule';
  rule: Rule;
  version: number;
  partials: 'kept' | 'draining' | 'dropped';
}

/** A rule was deleted or disabled, or it moved to another stream. */
export interface RuleRemovedEntry {
  kind: 'ruleRemoved';
  ruleId: string;
  partials: 'draining' | 'dropped';
  /** The rule is gone for good, so its stats are forgotten too. */
  deleted?: true;
}

export interface TableEntry {
  kind: 'table';
  name: string;
  /** Null when the table was deleted. */
  table: JsonObject | null;
}
