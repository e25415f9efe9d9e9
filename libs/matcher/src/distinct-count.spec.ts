import fc from 'fast-check';
import { createMatcher } from '.';

const T = Date.UTC(2024, 0, 1);
const time = { lateness: '0s' };
const timed = (events) => events.map((event, n) => ({ ...event, timestamp: T + n }));

const value = fc.oneof(
  { arbitrary: fc.nat(12), weight: 60 },
  { arbitrary: fc.constantFrom('1', null, true), weight: 10 },
  fc.constantFrom([1], { x: 1 }),
);
const events = fc.array(fc.record({ v: value, w: fc.nat(9) }), { minLength: 25, maxLength: 40 });

it.each([
  ['a sliding window', [{ name: 'a', times: 12 }]],
  ['a loop with no end', [{ name: 'a', times: { min: 3 } }]],
  ['runs that pass over different events', [{ name: 'a', times: 14, where: 'event.w != first(steps.a).w' }]],
  ['a loop in a group', [{ times: 2, group: [{ name: 'a', times: 9 }, { name: 'b' }] }]],
])('counts the distinct values of %s as the list does', (_, pattern) => {
  const output = {
    fast: '[size(distinct(steps.a.v)), steps.a.w.distinct().size()]',
    slow: '[size(distinct(steps.a.map(e, e.v))), size(distinct(steps.a.map(e, e.w)))]',
  };
  fc.assert(
    fc.property(events, (list) => {
      const outputs = createMatcher({ rules: [{ pattern, output }], time })
        .push(timed(list))
        .map((alert) => alert.output);
      expect(outputs.length).toBeGreaterThan(0);
      expect(outputs.map(({ fast }) => fast)).toEqual(outputs.map(({ slow }) => slow));
    }),
    { seed: 8, numRuns: 20 },
  );
});

it('sheds nothing on a key that repeats one value a thousand times', () => {
  const rule = {
    id: 'r',
    within: '10m',
    skip: 'pastLastEvent' as const,
    pattern: [{ name: 'tries', times: { min: 3 } }],
    having: 'size(distinct(steps.tries.user)) >= 3',
  };
  const matcher = createMatcher({ rules: [rule], time });
  const users = [...Array(1000).fill('root'), 'ann', 'bob'];
  const alerts = matcher.push(timed(users.map((user) => ({ user }))));
  expect(alerts.map(({ steps }) => steps.tries!.length)).toEqual([1002]);
  expect(matcher.stats('r')!.overflows).toBe(0);
});
