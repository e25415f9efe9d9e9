import { OWN_COUNT, type Wait } from './automaton';
import { NO_ROUNDS, type PartialMatch } from './partial-match';

/** The waits that a partial match's counters allow, as bits. */
export function allowedWaits(partial: PartialMatch): number {
  let bits = 0;
  const {
    count,
    step: { waits },
  } = partial;
  for (let at = 0; at < waits.length; at++) {
    const wait = waits[at]!;
    if (count < wait.minCount || count > wait.maxCount) continue;
    if (partial.rounds === NO_ROUNDS || groupsAllow(partial, wait)) bits |= wait.bit;
  }
  return bits;
}

function groupsAllow(partial: PartialMatch, { repeats, leaves }: Wait): boolean {
  if (repeats !== null && partial.countOf(repeats) >= repeats.max) return false;
  return leaves.every((group) => partial.countOf(group) >= group.min);
}

/** The rounds of each repeating group, once `wait` has taken an event. */
export function roundsAfter(parent: PartialMatch | null, { step, repeats }: Wait): readonly number[] {
  if (parent !== null && repeats?.depth === OWN_COUNT) return parent.rounds;
  return step.groups.map((group) => {
    const isNew =
      parent?.step.groups[group.depth] !== group || (repeats !== null && group.depth > repeats.depth);
    if (isNew) return 1;
    const rounds = parent.countOf(group) + (group === repeats ? 1 : 0);
    // Past the min of an endless loop the count decides nothing, and equal counts let twins merge.
    return group.max === Infinity ? Math.min(rounds, group.min) : rounds;
  });
}
