import fc from 'fast-check';
import { TimeSorter } from './time-sorter';

it('sorts by time and then by input, however many runs go to disk', () => {
  const times = fc.array(fc.integer({ min: -5, max: 20 }), { maxLength: 60, size: 'max' });
  const property = fc.property(times, fc.integer({ min: 1, max: 100_000 }), (timesMs, runLength) => {
    const events = timesMs.map((timeMs, index) => ({
      timeMs: timeMs / 4,
      index,
      json: `"${'é'.repeat(index * 100)}"`,
    }));
    const sorter = new TimeSorter(runLength);
    for (const event of events) sorter.add(event);
    expect([...sorter.sorted()]).toEqual(events.toSorted((a, b) => a.timeMs - b.timeMs));
  });
  fc.assert(property, { seed: 7, numRuns: 60 });
});
