import type { Wait } from './automaton';
import type { Match } from './key-matches';
import type { PartialMatch } from './partial-match';
import type { Verdict } from './verdict';

/** Where an `Nfa`'s results go. */
export interface Listener {
  /** `having`. */
  accepts(partial: PartialMatch): boolean;
  /** `shedding` says that the key is past its limit of partial matches. */
  matched(match: Match, shedding: boolean): void;
  /** In place of `matched`, for an `Nfa` that only counts its matches. */
  counted(): void;
  timedOut(partial: PartialMatch): void;
  /** A match's skip names a step that took nothing. */
  missedSkip(): void;
}

/** Told of every decision, in order to explain it. */
export interface Observer {
  /** Called before any `took` that follows from it. `partial` is null for the start. */
  judged(partial: PartialMatch | null, wait: Wait, verdict: Verdict): void;
  took(taken: PartialMatch): void;
  /** All of a partial match's waits have been judged. */
  offered(partial: PartialMatch | null, survives: boolean): void;
  /** A deadline ended it, as neither a match nor a timeout. */
  lapsed(partial: PartialMatch): void;
  completed(partial: PartialMatch, accepted: boolean, survives: boolean): void;
  held(partial: PartialMatch): void;
  skipped(partial: PartialMatch, by: PartialMatch): void;
  shed(partial: PartialMatch): void;
}

/** Running counts for one version of a rule, over all its keys. */
export class Tally {
  open = 0;
  /** The sum of the depths of those in keys' lists. */
  depth = 0;
  overflows = 0;
  /** Three for each step: the partial matches that entered it, the events that it took, and the last visit. */
  private readonly bySteps: number[];

  constructor(steps: number) {
    this.bySteps = new Array<number>(3 * steps).fill(0);
  }

  ofStep(step: number): { reached: number; taken: number } {
    return { reached: this.bySteps[3 * step]!, taken: this.bySteps[3 * step + 1]! };
  }

  close(partial: PartialMatch): void {
    this.open--;
    this.depth -= partial.depth;
  }

  countTake(step: number, entered: boolean, visit: number): void {
    const { bySteps } = this;
    if (entered) bySteps[3 * step]!++;
    if (bySteps[3 * step + 2] === visit) return;
    bySteps[3 * step + 2] = visit;
    bySteps[3 * step + 1]!++;
  }
}
