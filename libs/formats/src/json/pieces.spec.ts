import fc from 'fast-check';
import { piecesOf } from './pieces';

it('gives the lines that a split would, wherever the pieces end', () => {
  const line = fc.tuple(fc.constantFrom('a', 'é', '🔔'), fc.oneof(fc.nat(3), fc.nat(40_000)));
  fc.assert(
    fc.property(fc.array(line), fc.constantFrom('', 'unended'), (shapes, last) => {
      const lines = shapes.map(([letter, count]) => letter.repeat(count));
      const pieces = [...piecesOf(Buffer.from([...lines, last].join('\n')))];
      expect(pieces.flatMap((piece) => piece.split('\n'))).toEqual(last ? [...lines, last] : lines);
    }),
    { seed: 2 },
  );
});
