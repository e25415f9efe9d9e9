import { checkRule, checkTable, checkTimeSettings, partialsAfterChange, sameRule } from '.';

const a = { name: 'a' };
const b = { name: 'b' };
const check = (rule) => checkRule({ pattern: [a, b], within: '1m', ...rule }, 'id');
const steps = (...pattern) => ({ pattern });
const nested = (depth) => (depth === 0 ? a : { group: [nested(depth - 1)] });

it.each([
  [{ keyby: 'user' }, 'keyby: there is no field "keyby". Did you mean "keyBy"?'],
  [{ skip: 'pastLast' }, 'Did you mean "pastLastEvent"?'],
  [{ on: 'timeout' }, /^on: expected a list. Put it in .brackets..$/],
  [{ skip: { toLast: 'bb' } }, 'skip.toLast: there is no step "bb". Did you mean "b"?'],
  [{ within: '5 minutes' }, 'within: expected a duration'],
  [{ within: '0s' }, 'within: must be at least 1ms'],
  [{ id: 'a b' }, 'id: use letters'],
  [{ filter: 'size(steps.a) > 0' }, 'filter, column 6: "steps" is not available here'],
  [{ message: '{{ item }}' }, 'message, column 4: "item" is not available here'],
  [{ output: { n: 'key.user' } }, 'output.n, column 5: the key has no field "user". The rule has no keyBy.'],
  [steps(), 'pattern: must not be empty'],
  [steps(a, a), 'pattern[1].name: "a" is already the name of pattern[0]'],
  [steps({ type: 'x' }), 'pattern[0].name: a step needs a name'],
  [steps(a, { ...b, contiguity: 'folowedBy' }), 'Did you mean "followedBy"?'],
  [steps({ ...a, contiguity: 'notNext' }, b), 'pattern[0].contiguity: a negation cannot come first'],
  [steps(a, { ...b, contiguity: 'notNext', times: 2 }), 'pattern[1].times: a negation cannot repeat'],
  [steps(a, { ...b, contiguity: 'notNext', optional: true }), 'a negation cannot be optional'],
  [steps({ ...a, times: { min: 3, max: 2 } }), 'max must be at least min'],
  [steps({ ...a, times: 3, until: 'true' }), 'pattern[0].until: it ends a loop with no max'],
  [steps({ ...a, consecutive: true }), 'the step needs times'],
  [steps({ ...a, times: 2, greedy: true, allowCombinations: true }), 'pattern[0].greedy: choose'],
  [steps({ group: [a], times: 2, greedy: true }), 'a group cannot be greedy'],
  [
    steps(a, { group: [{ ...b, where: 'steps.c' }] }),
    'pattern[1].group[0].where, column 7: there is no step "c"',
  ],
  [steps({ ...a, where: 'size(steps.b) > 0' }, b), 'step "b" comes later'],
  [steps({ ...a, where: 'size(steps.a) > 0' }), 'step "a" has taken nothing yet'],
  [{ ...steps(a, { ...b, contiguity: 'notFollowedBy' }), within: undefined }, 'would wait forever'],
  [{ ...steps({ ...a, times: { min: 1 }, greedy: true }), within: undefined }, 'would wait forever'],
  [steps(...Array.from({ length: 101 }, (_, at) => ({ name: `s${at}` }))), 'may have 100 steps'],
  [
    steps(...Array.from({ length: 30 }, (_, at) => ({ name: `s${at}`, optional: true }))),
    'more than 24 ways',
  ],
  [steps(nested(5000)), 'nested more than 32 deep'],
])('refuses a wrong rule and says where (%#)', (rule, message) => {
  expect(() => check(rule)).toThrow(message);
});

it('lists every wrong expression at once', () => {
  expect(() => check({ filter: 'evnt', having: 'stps', message: '{{ ky }}' })).toThrow(
    /^filter.*\nhaving.*\nmessage/,
  );
});

it('lets a step read a later one in the same loop', () => {
  expect(check(steps({ group: [{ ...a, where: 'size(steps.b) < 2' }, b], times: 2 })).rule.id).toBe('id');
});

it.each([
  [{}, []],
  [{ within: undefined }, ['within']],
  [{ within: undefined, ...steps(a) }, []],
  [{ within: undefined, ...steps(a, { ...b, maxGap: '1s' }) }, []],
  [steps(a, { ...b, times: 2 }), ['pattern[1].times']],
  [{ ...steps({ ...a, times: 2 }), throttle: '1m' }, []],
  [{ keyBy: 'event.user' }, ['keyBy']],
  [{ keyBy: 'user, room' }, ['keyBy']],
  [{ filter: '"event.n > 1"', output: { kind: '"fixed"' } }, ['filter']],
  [steps(a, { ...b, where: 'event.id == steps.a.id' }), ['pattern[1].where']],
  [{ having: 'steps.a.id == steps.b.id && steps.a.id != [1]' }, []],
])('warns about what is risky (%#)', (rule, paths) => {
  expect(check(rule).warnings.map((warning) => warning.path)).toEqual(paths);
});

it.each([
  [{}, { message: 'new', within: '60s', throttle: '1m' }, false, 'kept'],
  [{}, { within: '2m' }, false, 'draining'],
  [{}, { stream: 'other' }, false, 'draining'],
  [{ within: undefined }, { within: '2m' }, false, 'dropped'],
  [{}, { enabled: false }, false, 'dropped'],
  [{}, {}, true, 'dropped'],
])('says what a change does to partial matches (%#)', (before, after, drop, expected) => {
  expect(partialsAfterChange(check(before).rule, check(after).rule, drop)).toBe(expected);
});

it('compares rules by meaning of their fields, not by their order', () => {
  expect(
    sameRule(
      check({ labels: { a: '1', b: '2' } }).rule,
      check({ labels: { b: '2', a: '1' }, skip: 'none' }).rule,
    ),
  ).toBe(true);
  expect(sameRule(check({}).rule, check({ severity: 'info' }).rule)).toBe(false);
});

it('checks time settings and tables', () => {
  expect(() => checkTimeSettings({ zone: 'Europe/Pari' })).toThrow('Did you mean "Europe/Paris"?');
  expect(() => checkTimeSettings({ latness: '1s' })).toThrow('Did you mean "lateness"?');
  expect(() => checkTable('limits', [1])).toThrow('one JSON object');
});
