import { scramble } from '@tocsin/values';
import type { PartialMatch } from './partial-match';
import { REPORTED } from './wait-bits';

/**
 * In an ambiguous pattern, several paths can assign the same events to the same steps. Such twins may
 * differ in their counters, so each is followed, but together they are one match or one timeout.
 */
export class Twins {
  private readonly fingerprints = new WeakMap<PartialMatch, number>();
  private readonly made = new Set<string>();
  private readonly reported = new Set<number>();

  /** Whether an equal partial match, counters and all, has already been made from this event. */
  isRepeat(partial: PartialMatch): boolean {
    const { count, step, rounds } = partial;
    const decidingCount = step.loop.max === Infinity ? Math.min(count, step.loop.min) : count;
    return (
      this.made.size ===
      this.made.add(`${this.fingerprintOf(partial)} ${decidingCount} ${rounds.join()}`).size
    );
  }

  /** True for the first of a set of twins at this event or deadline. */
  claim(partial: PartialMatch): boolean {
    return this.reported.size < this.reported.add(this.fingerprintOf(partial)).size;
  }

  /** Ends an event or deadline: the twins of whatever was reported cannot time out later. */
  settle(partials: PartialMatch | null): void {
    for (let partial = this.reported.size > 0 ? partials : null; partial !== null; partial = partial.next) {
      if (this.reported.has(this.fingerprintOf(partial))) partial.waits |= REPORTED;
    }
    this.made.clear();
    this.reported.clear();
  }

  private fingerprintOf(partial: PartialMatch): number {
    const known = this.fingerprints.get(partial);
    if (known !== undefined) return known;
    const ofParent = partial.parent && this.fingerprints.get(partial.parent);
    const fingerprint =
      typeof ofParent === 'number' ? mix(ofParent, partial) : partial.history().reduce(mix, 0);
    this.fingerprints.set(partial, fingerprint);
    return fingerprint;
  }
}

/** 52 bits, as two 26-bit halves that each depend on everything before. */
function mix(fingerprint: number, { ordinal, step }: PartialMatch): number {
  const high = scramble(scramble(Math.floor(fingerprint / 2 ** 26) ^ scramble(ordinal)) + step.index);
  const low = scramble(scramble((fingerprint % 2 ** 26) + 0x9e3779b9) ^ high);
  return (scramble(high + low) >>> 6) * 2 ** 26 + (low >>> 6);
}
