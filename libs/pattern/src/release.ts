import type { KeyMatches, Match } from './key-matches';
import type { Listener, Observer, Tally } from './listener';
import { PARTIAL_LIMITS } from './partial-list';
import type { PartialMatch } from './partial-match';
import { releaseOrder, resumeOrdinal, type Skip } from './skip';

/** Under a skip strategy: holds a key's matches back, releases them in order, and discards what they skip. */
export class Release {
  constructor(
    private readonly skip: Skip,
    private readonly listener: Listener,
    private readonly tally: Tally,
    private readonly observer: Observer | null,
  ) {}

  run(key: KeyMatches, completed: readonly Match[], shedding: boolean): void {
    let held = key.held ?? [];
    if (completed.length > 0) held = held.concat(completed).sort(releaseOrder);

    let at = 0;
    while (at < held.length && held[at]!.partial.first.ordinal <= key.earliestOrdinal) {
      const match = held[at++]!;
      this.listener.matched(match, shedding);
      const resumeAt = resumeOrdinal(this.skip, match.partial);
      if (resumeAt === null) {
        if ('mustTake' in this.skip && this.skip.mustTake) this.listener.missedSkip();
        continue;
      }
      for (; at < held.length && held[at]!.partial.first.ordinal < resumeAt; at++) {
        this.observer?.skipped(held[at]!.partial, match.partial);
      }
      this.discardPartials(key, resumeAt, match.partial);
    }

    if (at === 0 && completed.length === 0) return;
    const kept = held.slice(at, at + PARTIAL_LIMITS.perKey);
    this.tally.overflows += held.length - at - kept.length;
    this.tally.open += kept.length - (key.held?.length ?? 0);
    key.held = kept.length > 0 ? kept : null;
    if (this.observer)
      for (const match of completed) if (kept.includes(match)) this.observer.held(match.partial);
  }

  private discardPartials(key: KeyMatches, resumeAt: number, by: PartialMatch): void {
    while (key.earliestOrdinal < resumeAt) {
      const partial = key.partials;
      if (partial === null) {
        key.dequeue();
        this.tally.open--;
        continue;
      }
      this.tally.close(partial);
      key.partials = partial.next;
      partial.next = null;
      this.observer?.skipped(partial, by);
    }
  }
}
