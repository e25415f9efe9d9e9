import type { Measure, Scope, Totals } from '@tocsin/expression';
import type { JsonObject, JsonValue, Problem } from '@tocsin/values';
import { DistinctValues } from './distinct-values';
import { firstTakenBy, lastTakenBy, type PartialMatch, takenBy } from './partial-match';
import { totalsOf } from './step-totals';

/** What expressions need from the rule that they belong to. */
export interface RuleContext {
  keyOf(event: JsonObject): JsonObject;
  noteMismatch(problem: Problem): void;
  noteError(problem: Problem): void;
}

const one: Measure = () => 1;

/** The event or deadline being handled. One object is reused for all, so that a step allocates nothing. */
export class Moment implements Scope {
  subject: JsonObject = {};
  nowMs = -Infinity;
  /** Differs from `nowMs` when a deadline completed the match that `subject` ends. */
  subjectMs = -Infinity;
  /** Of the latest event. */
  ordinal = 0;
  /** Differs for each rule that sees each event; conditions remember their answer by it. */
  visit = 0;
  /** Set only for an expression that reads `steps`. */
  partial: PartialMatch | null = null;
  item: JsonValue = null;
  private rule: RuleContext | null = null;
  private times: { of: PartialMatch; byEvent: Map<JsonValue, number> } | null = null;
  private distinct: DistinctValues | null = null;

  constructor(private readonly tables: ReadonlyMap<string, JsonObject>) {}

  enter(rule: RuleContext | null): void {
    this.rule = rule;
    this.visit++;
  }

  /** Lets go of the last partial match, which may hold a long history. */
  leave(): void {
    this.rule = this.partial = this.times = this.distinct = this.item = null;
  }

  key(): JsonObject {
    return this.rule?.keyOf(this.subject) ?? {};
  }

  table(name: string): JsonObject | null {
    return this.tables.get(name) ?? null;
  }

  events(step: number): JsonObject[] {
    return takenBy(step, this.partial).map((taken) => taken.event);
  }

  count(step: number): number {
    const last = lastTakenBy(step, this.partial);
    if (last === null) return 0;
    return last.step.groups.length === 0 ? last.count : totalsOf(step, last, one).count;
  }

  first(step: number): JsonObject | null {
    return firstTakenBy(step, this.partial)?.event ?? null;
  }

  last(step: number): JsonObject | null {
    return lastTakenBy(step, this.partial)?.event ?? null;
  }

  totals(step: number, measure: Measure): Totals {
    return totalsOf(step, this.partial, measure);
  }

  countDistinct(step: number, measure: Measure): number | null {
    return (this.distinct ??= new DistinctValues()).count(step, this.partial, measure);
  }

  timeOf(event: JsonValue): number | null {
    if (event === this.subject) return this.subjectMs;
    const { partial } = this;
    // Nearly always it is the first or last event of a step, which needs no search of the whole history.
    for (let run = partial; run !== null; run = run.runStart.parent) {
      if (run.event === event) return run.timeMs;
      if (run.runStart.event === event) return run.runStart.timeMs;
    }

    if (partial === null) return null;
    if (this.times?.of !== partial) {
      this.times = {
        of: partial,
        byEvent: new Map(partial.history().map((taken) => [taken.event, taken.timeMs])),
      };
    }
    return this.times.byEvent.get(event) ?? null;
  }

  noteMismatch(problem: Problem): void {
    this.rule?.noteMismatch(problem);
  }

  noteError(problem: Problem): void {
    this.rule?.noteError(problem);
  }
}
