import type { Predicate } from './naive-matcher';

export const START_MS = Date.UTC(2024, 0, 1);

/** Seeded choices, so that a failing case can be replayed from its number. */
export class Dice {
  constructor(private state: number) {
    this.state = Math.imul(state + 1, 0x9e3779b1);
  }

  below(bound: number): number {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return Math.floor((this.state / 2 ** 32) * bound);
  }

  chance(percent: number): boolean {
    return this.below(100) < percent;
  }

  pick<Item>(...items: Item[]): Item {
    return items[this.below(items.length)]!;
  }
}

export function randomEvents(dice: Dice, count: number) {
  let timestamp = START_MS;
  return Array.from({ length: count }, (_, i) => ({
    i,
    timestamp: (timestamp += dice.pick(0, 0, 1000, 2000)),
    type: dice.pick('a', 'a', 'b', 'b', 'c'),
    v: dice.below(10),
  }));
}

/** A valid rule that may use any part of the pattern language, and its conditions as plain functions. */
export function randomRule(dice: Dice): { rule: any; predicates: Record<string, Predicate> } {
  const predicates: Record<string, Predicate> = {};
  const takers: string[] = [];
  let stepCount = 0;

  const sum = (events) => events.reduce((total, event) => total + event.v, 0);
  const known = ([source, predicate]: [string, Predicate]) => ((predicates[source] = predicate), source);
  const plain = () => {
    const [type, limit] = [dice.pick('a', 'b', 'c'), dice.below(8)];
    return known(
      dice.pick<[string, Predicate]>(
        [`event.type == '${type}'`, (event) => event.type === type],
        [`event.type == '${type}'`, (event) => event.type === type],
        [`event.type != '${type}'`, (event) => event.type !== type],
        [`event.v > ${limit}`, (event) => event.v > limit],
      ),
    );
  };
  const lookingBack = () => {
    const [name, limit] = [dice.pick(...takers), dice.below(20)];
    return known(
      dice.pick<[string, Predicate]>(
        [`!(event.v < last(steps.${name}).v)`, (event, steps) => !(event.v < steps(name).at(-1)?.v)],
        [`event.type != first(steps.${name}).type`, (event, steps) => event.type !== steps(name)[0]?.type],
        [`sum(steps.${name}.v) <= ${limit}`, (_, steps) => sum(steps(name)) <= limit],
        [`size(steps.${name}) != 2`, (_, steps) => steps(name).length !== 2],
      ),
    );
  };
  const condition = () => (takers.length > 0 && dice.chance(20) ? lookingBack() : plain());

  function element(isFirst: boolean, depth: number) {
    const step: any = dice.chance(12) ? { maxGap: `${1 + dice.below(4)}s` } : {};
    if (!isFirst && dice.chance(18)) {
      return {
        ...step,
        name: `s${stepCount++}`,
        contiguity: dice.pick('notNext', 'notFollowedBy'),
        where: condition(),
      };
    }
    if (!isFirst) step.contiguity = dice.pick('next', 'followedBy', 'followedBy', 'followedByAny');
    if (dice.chance(18)) step.optional = true;
    if (dice.chance(45)) {
      step.times = dice.pick<any>(2, 3, { min: 1 }, { min: 2 }, { min: 0, max: 2 }, { min: 2, max: 3 });
      if (dice.chance(45)) step[dice.pick('consecutive', 'consecutive', 'allowCombinations')] = true;
      if (step.times.min && !step.times.max && dice.chance(30)) step.until = plain();
    }
    if (depth < 2 && stepCount < 3 && dice.chance(22)) return { ...step, group: sequence(depth + 1) };

    const name = `s${stepCount++}`;
    if (step.times && !step.allowCombinations && dice.chance(25)) step.greedy = true;
    if (step.times) takers.push(name);
    const where = condition();
    if (!step.times) takers.push(name);
    return { ...step, name, where };
  }

  function sequence(depth: number) {
    return Array.from({ length: 1 + dice.below(depth === 0 ? 3 : 2) }, (_, at) => element(at === 0, depth));
  }

  const rule: any = { pattern: sequence(0), on: dice.pick(['match'], ['match', 'timeout']) };
  if (dice.chance(70) || /notFollowedBy|greedy/.test(JSON.stringify(rule)))
    rule.within = `${2 + dice.below(8)}s`;
  if (dice.chance(15)) rule.having = lookingBack();
  const step = dice.pick(...takers);
  rule.skip = dice.pick<any>('none', 'none', 'toNext', 'pastLastEvent', { toFirst: step }, { toLast: step });
  return { rule, predicates };
}
