import { checkRule } from '@tocsin/rules';
import { hasComments, locate, readYaml } from './yaml-source';

/** The text that the editor would underline for the first thing wrong with a rule. */
function underlined(text: string): string {
  const source = readYaml(text);
  try {
    checkRule(source.value, 'draft');
  } catch (error) {
    const { from, to } = locate(source, error.problems[0]);
    return text.slice(from, to);
  }
  throw new Error('The rule is right.');
}

describe('placing a problem in YAML', () => {
  it.each([
    ['plain', "event.a == 'x' && evnt.b"],
    ['quoted', "'event.a == ''x'' && evnt.b'"],
    ['escaped', '"event.a == \\"x\\" && evnt.b"'],
    ['folded', ">-\n      event.a == 'x' &&\n      evnt.b"],
    ['literal', "|\n      event.a == 'x' &&\n        evnt.b"],
  ])('finds the column in %s text', (_, where) => {
    expect(underlined(`pattern:\n  - name: a\n    where: ${where}\n`)).toBe('evnt');
  });

  it('marks a wrong value', () => {
    expect(underlined('within: soon\npattern: [{ name: a }]')).toBe('soon');
  });

  it('marks the name of an unknown field', () => {
    expect(underlined('withn: 5m\npattern: [{ name: a }]')).toBe('withn');
  });

  it('marks the first line of the step that lacks a field', () => {
    expect(underlined('pattern:\n  - name: a\n  - type: b\n    times: 2\n')).toBe('type: b');
  });

  it.each(['where: !event.ok && event.n > 1', "{ where: event.who in ['ann'] }"])(
    'asks for quotes in %s',
    (text) => {
      expect(readYaml(text).errors).toMatchObject([{ message: expect.stringContaining('in quotes') }]);
    },
  );

  it.each(['a: [1', 'a: *nowhere', 'a: &loop [*loop]'])('gives an error and no value for %s', (text) => {
    expect(readYaml(text)).toMatchObject({ value: undefined, errors: [{ severity: 'error' }] });
  });
});

it.each([
  ['# why\na: 1', true],
  ['a:\n  - b # why', true],
  ['a: 1\n\n# why', true],
  ["a: 'order #1'\nb: |\n  # text", false],
])('knows whether %j has comments', (text, expected) => {
  expect(hasComments(readYaml(text))).toBe(expected);
});
