import type { Automaton, Wait } from './automaton';
import { linkFor } from './extend';
import type { KeyMatches } from './key-matches';
import type { Tally } from './listener';
import type { Moment } from './moment';
import { PARTIAL_LIMITS } from './partial-list';
import type { PartialMatch } from './partial-match';
import { judge } from './verdict';

/** Runs a key's queue: the partial matches that are in the first loop and below its min. One verdict serves them all. */
export class SharedLoop {
  private readonly entry: Wait;
  private readonly withinMs: number;

  constructor(
    automaton: Automaton,
    private readonly again: Wait,

    private readonly tally: Tally,
  ) {
    this.entry = automaton.start[0]!;
    this.withinMs = automaton.withinMs;
  }

  /** Gives the oldest partial match if the event brought it to the loop's min, at which it leaves the queue. */
  advance(key: KeyMatches, moment: Moment, mayStart: boolean): PartialMatch | null {
    const { again, tally } = this;
    const verdict = key.queueLast === null ? 'missed' : judge(again, key.queueLast, moment, 0, 0);
    if (verdict === 'passedOver') return null;
    if (verdict !== 'taken') for (; key.queueFirst !== null; tally.open--) key.dequeue();

    let starts = mayStart && judge(this.entry, null, moment, 0, 0) === 'taken';
    if (starts && tally.open >= PARTIAL_LIMITS.perRule) {
      starts = false;
      tally.overflows++;
    }
    if (!starts && key.queueFirst === null) return null;
    key.enqueue(linkFor(again.step, moment), starts);
    tally.countTake(again.step.index, starts, moment.visit);
    if (starts) tally.open++;
    return key.queueLength === again.step.loop.min ? this.takeOldest(key) : null;
  }

  /** Takes out those whose deadline has come. */
  expire(key: KeyMatches, nowMs: number, timeouts: PartialMatch[]): void {
    while (this.deadlineOf(key) <= nowMs) timeouts.push(this.takeOldest(key));
  }

  deadlineOf({ queueFirst, queueLast }: KeyMatches): number {
    if (queueFirst === null) return Infinity;
    return Math.min(queueFirst.timeMs + this.withinMs, queueLast!.timeMs + this.again.maxGapMs);
  }

  private takeOldest(key: KeyMatches): PartialMatch {
    const oldest = key.oldestQueued();
    key.dequeue();
    this.tally.open--;
    return oldest;
  }
}
