import { testRule } from '@tocsin/matcher';
import { canonicalJson } from '@tocsin/values';
import { indexesOf } from './indexes';
import { naiveMatch } from './naive-matcher';
import { Dice, randomEvents, randomRule } from './random-rules';

const SEEDS = Number(process.env.SEEDS ?? 3000);

it('the engine agrees with a naive matcher on random rules', () => {
  let compared = 0;
  for (let seed = 0; seed < SEEDS; seed++) {
    const dice = new Dice(seed);
    const { rule, predicates } = randomRule(dice);
    // Long enough for loops to become spans, unless the number of matches could double with each event.
    const branches = /Any|Combinations|group/.test(JSON.stringify(rule));
    const events = randomEvents(dice, 4 + dice.below(branches ? 6 : 16));
    const { alerts, warnings } = testRule({ rule, events });
    if (warnings.some(({ message }) => message.includes('shed'))) continue;

    const actual = alerts.map((alert) => ({
      kind: alert.kind,
      steps: indexesOf(alert),
      timeMs: Date.parse(alert.time),
    }));
    const about = {
      seed,
      rule: JSON.stringify(rule),
      events: events.map((e) => `${e.type}${e.v}@${e.timestamp % 1e5}`).join(' '),
    };
    const expected = naiveMatch(rule, events, predicates);
    const without = (some, others) => some.map(canonicalJson).filter((alert) => !others.includes(alert));
    expect({
      ...about,
      extra: without(actual, expected.map(canonicalJson)),
      missing: without(expected, actual.map(canonicalJson)),
      count: actual.length,
    }).toEqual({ ...about, extra: [], missing: [], count: expected.length });
    expect(new Set(alerts.map((alert) => alert.id)).size).toBe(alerts.length);
    compared += alerts.length;
  }
  expect(compared).toBeGreaterThan(SEEDS * 3);
});
