import type { JsonObject } from '@tocsin/values';
import { type Loop, OWN_COUNT, type Step } from './automaton';
import type { Memo } from './step-totals';

export const NO_ROUNDS: readonly number[] = [];

/**
 * An event taken by a step. With the events before it, found through `parent`, it is a partial match;
 * so taking an event costs one small object, and branches share their history.
 *
 * One that leaves a shared loop has no parent, though its `length` is above 1. Its earlier events are
 * the links of that loop's queue, from `first` on through `next`.
 */
export class PartialMatch {
  first: PartialMatch;
  /** Where the latest unbroken run of this step's events begins. */
  runStart: PartialMatch;
  length: number;
  /** The open waits of `step`, and flags: see wait-bits. */
  waits = 0;
  next: PartialMatch | null = null;
  memo: Memo | null = null;

  constructor(
    readonly event: JsonObject,
    readonly timeMs: number,
    /** The event's place in the order in which rules see the stream. */
    readonly ordinal: number,
    readonly step: Step,
    readonly parent: PartialMatch | null,
    /** Repetitions of `step` so far; in a queue, the link's number. */
    public count: number,
    /** Repetitions of each of `step.groups` so far. */
    readonly rounds: readonly number[],
  ) {
    this.first = parent === null ? this : parent.first;
    this.runStart = parent !== null && parent.step === step ? parent.runStart : this;
    this.length = parent === null ? 1 : parent.length + 1;
  }

  /** The partial match made of `length` links of a queue, from `first` to `last`. */
  static spanning(first: PartialMatch, last: PartialMatch, length: number): PartialMatch {
    const span = new PartialMatch(last.event, last.timeMs, last.ordinal, last.step, null, length, NO_ROUNDS);
    if (length > 1) span.first = span.runStart = first;
    span.length = length;
    return span;
  }

  get isSpan(): boolean {
    return this.parent === null && this.length > 1;
  }

  countOf(loop: Loop): number {
    return loop.depth === OWN_COUNT ? this.count : this.rounds[loop.depth]!;
  }

  /** Everything taken, oldest first. */
  history(): PartialMatch[] {
    const history = new Array<PartialMatch>(this.length);
    let at = this.length - 1;
    history[at] = this;
    for (let taken = this.parent; taken !== null; taken = taken.parent) history[--at] = taken;
    for (let link = this.first, to = 0; to < at; link = link.next!) history[to++] = link;
    return history;
  }
}

/** Something of each taken event, by step name, as an alert shows its events. */
export function byStep<Value>(
  history: PartialMatch[],
  valueOf: (taken: PartialMatch) => Value,
): Record<string, Value[]> {
  const steps: Record<string, Value[]> = {};
  for (const taken of history) {
    const { name } = taken.step;
    if (Object.hasOwn(steps, name)) steps[name]!.push(valueOf(taken));
    else steps[name] = [valueOf(taken)];
  }
  return steps;
}

export function lastTakenBy(step: number, partial: PartialMatch | null): PartialMatch | null {
  let taken = partial;
  while (taken !== null && taken.step.index !== step) taken = taken.runStart.parent;
  return taken;
}

export function firstTakenBy(step: number, partial: PartialMatch | null): PartialMatch | null {
  if (partial?.first.step.index === step) return partial.first;
  let first: PartialMatch | null = null;
  for (let run = lastTakenBy(step, partial); run !== null; run = lastTakenBy(step, first.parent)) {
    first = run.runStart;
  }
  return first;
}
