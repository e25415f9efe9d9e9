import { allowedWaits } from './counters';
import { NO_ROUNDS, type PartialMatch, Span } from './partial-match';

/** A complete match. With a skip strategy it may be held back before it is released. */
export interface Match {
  readonly partial: PartialMatch;
  /** When it became complete: the time, and the latest event's ordinal by then. */
  readonly timeMs: number;
  readonly ordinal: number;
}

/** In a link's `waits`: a partial match starts at this link. */
export const STARTS = 1;

/**
 * All that is open for one key.
 *
 * The partial matches in a shared loop differ only in where they start.
 * So they are kept as one queue of events, each link the start of one, and an event costs the same at
 * `times: 1000` as at `times: 10`. They all began after those in `partials`.
 */
export class KeyMatches {
  /** A list through `next`, in order of first event. */
  partials: PartialMatch | null = null;
  queueFirst: PartialMatch | null = null;
  queueLast: PartialMatch | null = null;
  /** In order of release. */
  held: Match[] | null = null;

  get isEmpty(): boolean {
    return this.partials === null && this.queueFirst === null && this.held === null;
  }

  get queueLength(): number {
    return this.queueFirst === null ? 0 : this.queueLast!.count - this.queueFirst.count + 1;
  }

  /** The ordinal at which the oldest partial match began. */
  get earliestOrdinal(): number {
    return (this.partials?.first ?? this.queueFirst)?.ordinal ?? Infinity;
  }

  enqueue(link: PartialMatch, starts: boolean): void {
    const last = this.queueLast;
    link.count = last === null ? 1 : last.count + 1;
    link.waits = starts ? STARTS : 0;
    if (last === null) this.queueFirst = link;
    else last.next = link;
    this.queueLast = link;
  }

  /** Takes a chain of links as its queue, and gives the number of partial matches in it. */
  adoptQueue(first: PartialMatch): number {
    let starts = 0;
    this.queueFirst = first;
    for (let link: PartialMatch | null = first; link !== null; link = link.next) {
      link.count = (this.queueLast?.count ?? 0) + 1;
      this.queueLast = link;
      if (link.waits === STARTS) starts++;
    }
    return starts;
  }

  /** The oldest partial match in the queue, as an object of its own. */
  oldestQueued(): PartialMatch {
    return this.queuedFrom(this.queueFirst!);
  }

  dequeue(): void {
    let link = this.queueFirst!.next;
    while (link !== null && link.waits !== STARTS) link = link.next;
    this.queueFirst = link;
    if (link === null) this.queueLast = null;
  }

  /** Every partial match, oldest first. */
  *all(): Generator<PartialMatch> {
    for (let partial = this.partials; partial !== null; partial = partial.next) yield partial;
    for (let link = this.queueFirst; link !== null; link = link.next) {
      if (link.waits === STARTS) yield this.queuedFrom(link);
    }
  }

  private queuedFrom(first: PartialMatch): Span {
    const size = this.queueLast!.count - first.count + 1;
    const span = new Span(first, this.queueLast!, size, null, size, NO_ROUNDS);
    span.waits = allowedWaits(span);
    return span;
  }
}
