import type { Match } from './key-matches';
import { firstTakenBy, lastTakenBy, type PartialMatch } from './partial-match';

export type Skip =
  { kind: 'toNext' | 'pastLastEvent' } | { kind: 'toFirst' | 'toLast'; step: number; mustTake: boolean };

/** Releasing `match` discards whatever began before this ordinal. Null if the skip's step took nothing. */
export function resumeOrdinal(skip: Skip, match: PartialMatch): number | null {
  switch (skip.kind) {
    case 'toNext':
      return match.first.ordinal + 1;
    case 'pastLastEvent':
      return match.ordinal + 1;
    case 'toFirst':
      return firstTakenBy(skip.step, match)?.ordinal ?? null;
    case 'toLast':
      return lastTakenBy(skip.step, match)?.ordinal ?? null;
  }
}

/** By first event, then completion, then the longest, then the one with the earlier events. */
export function releaseOrder(a: Match, b: Match): number {
  return (
    a.partial.first.ordinal - b.partial.first.ordinal ||
    a.ordinal - b.ordinal ||
    a.timeMs - b.timeMs ||
    b.partial.length - a.partial.length ||
    byEvents(a.partial.history(), b.partial.history())
  );
}

/** Of two with the very same events, the one that gave them to earlier steps comes first. */
function byEvents(a: PartialMatch[], b: PartialMatch[]): number {
  const firstDifference = (of: (taken: PartialMatch) => number): number => {
    const at = a.findIndex((taken, index) => of(taken) !== of(b[index]!));
    return at < 0 ? 0 : of(a[at]!) - of(b[at]!);
  };
  return firstDifference((taken) => taken.ordinal) || firstDifference((taken) => taken.step.index);
}
