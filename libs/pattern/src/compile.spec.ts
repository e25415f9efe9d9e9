import { type Automaton } from './automaton';
import { compilePattern } from './compile';

function print({ start, steps }: Automaton) {
  const states = [{ name: '^', waits: start }, ...steps.filter((step) => step.takesEvents)];
  return states.map(({ name, waits }) => `${name} -> ${waits.map((wait) => wait.name).join(' | ')}`);
}

// Snapshots store these names, so a change here breaks what a release has stored.
it('names each wait by steps alone', () => {
  const automaton = compilePattern(
    [
      { name: 'a', optional: true },
      {
        group: [
          { name: 'b', times: 1000 },
          { name: 'x', contiguity: 'notNext' },
        ],
        times: { min: 1 },
      },
      { name: 'y', contiguity: 'notFollowedBy' },
    ],
    1000,
    [],
  );
  expect(print(automaton)).toEqual([
    '^ -> a | b',
    'a -> b',
    'b -> again(b) b | again(b@1) not(x) b | not(x) not(y) $',
  ]);
});

it('shares the first loop only when its partial matches must take the same events', () => {
  const shared = (step) => compilePattern([{ name: 'a', times: 5, ...step }], 1000, []).sharedLoop !== null;
  expect([shared({}), shared({ consecutive: true })]).toEqual([true, true]);
  expect([shared({ allowCombinations: true }), shared({ where: 'size(steps.a) < 3' })]).toEqual([
    false,
    false,
  ]);
});
