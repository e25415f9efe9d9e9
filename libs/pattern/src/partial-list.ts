import type { KeyMatches } from './key-matches';
import type { Observer, Tally } from './listener';
import type { PartialMatch } from './partial-match';

/**
 * Past one of these, the partial matches that began last are shed and counted as overflows. `depth`
 * bounds memory where histories cannot be shared: it is the sum of the partial matches' depths.
 */
export const PARTIAL_LIMITS = {
  perKey: 10_000,
  perRule: 2_000_000,
  depthPerKey: 1_000_000,
  depthPerRule: 8_000_000,
  repetitions: 250_000,
};

/** Each event or deadline takes a key's list of partial matches apart, and builds the next within the limits. */
export class PartialList {
  /** Whether the list being built has lost something to a limit. */
  shedding = false;
  private tail: PartialMatch | null = null;
  private size = 0;
  private room = 0;
  private depth = 0;

  constructor(
    private readonly tally: Tally,
    private readonly observer: Observer | null,
  ) {}

  /** Gives the old list. */
  begin(key: KeyMatches): PartialMatch | null {
    const { partials } = key;
    key.partials = null;
    this.size = this.depth = 0;
    this.room = PARTIAL_LIMITS.perKey;
    this.shedding = false;
    return partials;
  }

  /** Takes the first partial match off the old list, and gives the rest. */
  unlink(partial: PartialMatch): PartialMatch | null {
    const { next } = partial;
    partial.next = null;
    this.tally.close(partial);
    return next;
  }

  /** For those that leave the queue together. A match is usually about to discard them; if not, the next event sheds. */
  makeRoom(count: number): void {
    this.room += count;
  }

  /** For one that has just taken an event. The rule's limits never cost it one that was already open. */
  add(key: KeyMatches, partial: PartialMatch): void {
    const { open, depth } = this.tally;
    const { perRule, depthPerRule, repetitions } = PARTIAL_LIMITS;
    if (open >= perRule || depth >= depthPerRule || partial.count >= repetitions) this.shed(partial);
    else this.keep(key, partial);
  }

  keep(key: KeyMatches, partial: PartialMatch): void {
    if (this.size >= this.room || this.depth + partial.depth > PARTIAL_LIMITS.depthPerKey)
      return this.shed(partial);
    if (this.size++ === 0) key.partials = partial;
    else this.tail!.next = partial;
    this.tail = partial;
    this.depth += partial.depth;
    this.tally.open++;
    this.tally.depth += partial.depth;
  }

  end(): void {
    this.tail = null;
  }

  shed(partial: PartialMatch): void {
    this.shedding = true;
    this.tally.overflows++;
    this.observer?.shed(partial);
  }
}
