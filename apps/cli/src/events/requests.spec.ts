import { createMatcher } from '@tocsin/matcher';
import fc from 'fast-check';
import { bySize, LatenessCutter } from './requests';

it('makes the same events late as sending them one by one would, whatever the size of a chunk', () => {
  const property = fc.property(
    fc.array(fc.nat(30), { size: 'medium' }),
    fc.integer({ min: 1, max: 20 }),
    (timesMs, size) => {
      const events = timesMs.map((timeMs, index) => ({ timeMs, index, json: ' ' }));
      const matched = (requests: (typeof events)[]) => {
        const matcher = createMatcher({
          rules: [{ pattern: [{ name: 'a' }] }],
          time: { field: 'timeMs', unit: 'ms', lateness: '5ms' },
        });
        return [...requests.flatMap((request) => matcher.push(request)), ...matcher.finish()].map(
          ({ steps }) => steps,
        );
      };
      const cutter = new LatenessCutter(5);
      const requests = [...bySize(events, size)].flatMap((chunk) => [...cutter.cut(chunk)]);
      expect(matched(requests)).toEqual(matched(events.map((event) => [event])));
    },
  );
  fc.assert(property, { seed: 7, numRuns: 100 });
});
