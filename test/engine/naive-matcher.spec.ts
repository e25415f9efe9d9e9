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
    const events = randomEvents(dice, 4 + dice.below(6));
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
    expect({ ...about, alerts: actual.map(canonicalJson).sort() }).toEqual({
      ...about,
      alerts: expected.map(canonicalJson).sort(),
    });
    expect(new Set(alerts.map((alert) => alert.id)).size).toBe(alerts.length);
    compared += alerts.length;
  }
  expect(compared).toBeGreaterThan(SEEDS * 3);
});
