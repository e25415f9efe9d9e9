import { OWN_COUNT, type Step, type Wait } from './automaton';
import { roundsAfter } from './counters';
import type { Moment } from './moment';
import { NO_ROUNDS, PartialMatch, Span } from './partial-match';

/** A short run is cheaper as plain parents than as a span. */
const SPAN_FROM_COUNT = 4;

/** Makes the partial match that results when a wait takes an event. */
export class Extender {
  /** By step: the latest link, which every span that takes the same event shares. */
  private readonly links: (PartialMatch | undefined)[] = [];

  /** Twins are told apart by their parents, which spans replace; so an ambiguous pattern does without. */
  constructor(private readonly usesSpans: boolean) {}

  extend(parent: PartialMatch | null, wait: Wait, moment: Moment): PartialMatch {
    const { step, repeats } = wait;
    const count = parent !== null && repeats?.depth === OWN_COUNT ? parent.count + 1 : 1;
    if (count >= SPAN_FROM_COUNT && this.usesSpans) return this.extendSpan(parent!, moment);
    const rounds = step.groups.length === 0 ? NO_ROUNDS : roundsAfter(parent, wait);
    return new PartialMatch(moment.subject, moment.nowMs, moment.ordinal, step, parent, count, rounds);
  }

  linkFor(step: Step, { subject, nowMs, ordinal }: Moment): PartialMatch {
    const latest = this.links[step.index];
    if (latest?.ordinal === ordinal) return latest;
    return new PartialMatch(subject, nowMs, ordinal, step, null, 1, NO_ROUNDS);
  }

  private extendSpan(before: PartialMatch, moment: Moment): Span {
    const { step, count, rounds } = before;
    const link = (this.links[step.index] = this.linkFor(step, moment));
    // The chain leads elsewhere if this one passed over an event that another took.
    if (before instanceof Span && (before.lastLink.next ??= link) === link) {
      return new Span(before.firstLink, link, before.size + 1, before.parent, count + 1, rounds);
    }
    return new Span(link, link, 1, before, count + 1, rounds);
  }
}
