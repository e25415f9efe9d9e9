import type { JsonObject } from './client';

/** One moment of a test: an event that the rule was shown, or a deadline that came. */
export interface TraceEntry {
  /** The event's place in the input, from 0; null for a deadline. */
  event: number | null;
  time: string;
  key: JsonObject | null;
  leftOut?: { reason: 'filter' | 'missingKey' | 'late'; message: string; failed?: FailedCondition };
  effects: TraceEffect[];
}

export interface TraceEffect {
  partial: number | null;
  action:
    | 'started'
    | 'notStarted'
    | 'taken'
    | 'passedOver'
    | 'ended'
    | 'matched'
    | 'held'
    | 'released'
    | 'timedOut'
    | 'throttled';
  branchOf?: number;
  /** With `skip`: the match that discarded it, which may be its own. */
  skippedBy?: number;
  step?: string;
  reason?: 'condition' | 'negation' | 'until' | 'greedy' | 'deadline' | 'skip' | 'having' | 'overflow';
  failed?: FailedCondition;
  message: string;
}

export interface FailedCondition {
  expression: string;
  values: JsonObject;
}
