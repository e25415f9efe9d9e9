import { byStep, type PartialMatch } from '@tocsin/pattern';
import type { Alert, RaisedAlert } from './alert';

export class Raised implements RaisedAlert {
  readonly #partial: PartialMatch;
  readonly #ordinal: number;
  readonly #nowMs: number;

  constructor(
    readonly alert: Alert,
    readonly cause: number | null,
    partial: PartialMatch,
    { ordinal, nowMs }: { ordinal: number; nowMs: number },
  ) {
    this.#partial = partial;
    this.#ordinal = ordinal;
    this.#nowMs = nowMs;
  }

  /** Alerts of one instant come in whatever order the heap and index hold their keys; this settles it. */
  static order(a: Raised, b: Raised): number {
    return (
      a.#ordinal - b.#ordinal ||
      a.#nowMs - b.#nowMs ||
      a.#partial.first.ordinal - b.#partial.first.ordinal ||
      Number(a.alert.ruleId > b.alert.ruleId) - Number(a.alert.ruleId < b.alert.ruleId) ||
      a.alert.ruleVersion - b.alert.ruleVersion
    );
  }

  get timesMs(): Record<string, number[]> {
    return byStep(this.#partial.history(), (taken) => taken.timeMs);
  }
}
