import fc from 'fast-check';
import { everyLine } from './lines';

it('gives the lines that a split would, wherever the pieces end', () => {
  const line = fc.tuple(fc.constantFrom('a', 'é', '🔔'), fc.oneof(fc.nat(3), fc.nat(40_000)));
  fc.assert(
    fc.property(fc.array(line), fc.constantFrom('', 'unended'), (shapes, last) => {
      const lines = shapes.map(([letter, count]) => letter.repeat(count));
      const taken: string[] = [];
      everyLine(Buffer.from([...lines, last].join('\n')), (text) => taken.push(text) > 0);
      expect(taken).toEqual(last ? [...lines, last] : lines);
    }),
    { seed: 2 },
  );
});
