import type { RuleStats } from './rule-report';

export type Counts = Omit<RuleStats, 'steps' | 'eventsSeen' | 'missingKey' | 'openPartials'>;

export const NO_COUNTS: Counts = {
  typeMismatches: 0,
  rejected: 0,
  matches: 0,
  timeouts: 0,
  throttled: 0,
  overflows: 0,
  lastError: null,
};
export const NO_STATS: RuleStats = { eventsSeen: 0, missingKey: 0, openPartials: 0, steps: [], ...NO_COUNTS };

/** The steps are those of `later`, unless it has none; steps of the same name add up. */
export function addStats(earlier: RuleStats, later: RuleStats): RuleStats {
  const steps = later.steps.map(({ name, reached, taken }) => {
    const before = earlier.steps.find((step) => step.name === name);
    return { name, reached: reached + (before?.reached ?? 0), taken: taken + (before?.taken ?? 0) };
  });
  const laterErrorIsNewer = (later.lastError?.time ?? '') >= (earlier.lastError?.time ?? '');
  return {
    eventsSeen: earlier.eventsSeen + later.eventsSeen,
    missingKey: earlier.missingKey + later.missingKey,
    typeMismatches: earlier.typeMismatches + later.typeMismatches,
    steps: steps.length > 0 ? steps : earlier.steps,
    openPartials: earlier.openPartials + later.openPartials,
    matches: earlier.matches + later.matches,
    rejected: earlier.rejected + later.rejected,
    timeouts: earlier.timeouts + later.timeouts,
    throttled: earlier.throttled + later.throttled,
    overflows: earlier.overflows + later.overflows,
    lastError: laterErrorIsNewer ? later.lastError : earlier.lastError,
  };
}
