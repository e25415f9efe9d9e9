import { type Expression, explainFailure, type FailedCondition } from '@tocsin/expression';
import type { JsonObject } from '@tocsin/values';
import type { Moment } from './moment';

/** A step's `type` and `where`, or an `until`. */
export class Condition {
  /** Otherwise it is the same for every partial match, and is evaluated once for each event. */
  readonly readsSteps: boolean;
  private readonly evaluate: Expression['evaluate'] | null;
  private judgedAt = -1;
  private held = false;

  constructor(
    readonly type: string | undefined,
    readonly expression: Expression | undefined,
  ) {
    this.readsSteps = expression?.reads.steps ?? false;
    this.evaluate = expression?.evaluate ?? null;
  }

  holds(moment: Moment): boolean {
    if (this.judgedAt !== moment.visit || this.readsSteps) {
      this.judgedAt = moment.visit;
      this.held = this.typeFits(moment.subject) && (this.evaluate === null || this.evaluate(moment) === true);
    }
    return this.held;
  }

  whyNot(moment: Moment): FailedCondition {
    return this.expression && this.typeFits(moment.subject)
      ? explainFailure(this.expression, moment)
      : { expression: `type: ${this.type ?? ''}`, values: { 'event.type': moment.subject.type ?? null } };
  }

  private typeFits(event: JsonObject): boolean {
    const wanted = this.type;
    if (wanted === undefined) return true;
    const { type } = event;
    if (typeof type !== 'string') return false;
    return type.length > wanted.length
      ? type[wanted.length] === '.' && type.startsWith(wanted)
      : type === wanted;
  }
}
