import type { JsonObject } from '@tocsin/values';

/** A rule's running totals on one shard, over all its versions. Each adds up across shards. */
export interface RuleStats {
  /** Events that passed the filter, those that lack the key included. */
  eventsSeen: number;
  missingKey: number;
  /** Times that a condition set a number against text. */
  typeMismatches: number;
  /** In pattern order. `reached` counts the partial matches that entered the step, `taken` the events it took. */
  steps: { name: string; reached: number; taken: number }[];
  openPartials: number;
  matches: number;
  /** Finished matches that failed `having`. */
  rejected: number;
  timeouts: number;
  throttled: number;
  /** Partial matches and alerts shed at a limit. */
  overflows: number;
  lastError: { time: string; message: string } | null;
}

/** A partial match that is open now, or a match that is held back. */
export interface OpenPartial {
  ruleVersion: number;
  key: JsonObject;
  state: 'waiting' | 'held';
  steps: Record<string, JsonObject[]>;
  /** The steps that could take its next event, or the negation that it is sitting out. */
  awaiting: string[];
  startedAt: string;
  deadline: string | null;
}
