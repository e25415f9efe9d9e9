import { createMatcher } from '@tocsin/matcher';
import { Dice, randomEvents, randomRule } from './random-rules';

function outcome(rule, events) {
  const matcher = createMatcher({ rules: [{ ...rule, id: 'r' }], time: { lateness: '0s' } });
  const alerts = [...matcher.push(events), ...matcher.finish()];
  return { timeouts: alerts.filter(({ kind }) => kind === 'timeout'), stats: matcher.stats('r')! };
}

// Such a rule counts its matches without making them.
it('a rule on timeouts alone has the timeouts and totals of one that also alerts on matches', () => {
  let matches = 0;
  for (let seed = 0; seed < 1000; seed++) {
    const dice = new Dice(seed);
    const { rule } = randomRule(dice);
    if (!rule.within) continue;
    const events = randomEvents(dice, 9);
    const both = outcome({ ...rule, on: ['match', 'timeout'] }, events);
    if (both.stats.overflows > 0) continue;
    expect({ seed, ...outcome({ ...rule, on: ['timeout'] }, events) }).toEqual({ seed, ...both });
    matches += both.stats.matches;
  }
  expect(matches).toBeGreaterThan(500);
});
