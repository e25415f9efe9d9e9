/** The compiler's last stage: what can be known of an automaton ahead of time, so that running it does less. */
import { OWN_COUNT, type Step, type Wait } from './automaton';
import { Triggers } from './condition';

export function hasTwoWaysToOneStep(waits: readonly Wait[]): boolean {
  const targets = waits.filter((wait) => wait.kind === 'take').map((wait) => wait.step);
  return new Set(targets).size < targets.length;
}

export function sharedLoopOf([entry, ...others]: readonly Wait[]): Wait | null {
  if (!entry || others.length > 0 || entry.step.loop.min < 2 || entry.step.groups.length > 0) return null;
  const again = entry.step.waits[0]!;
  const guards = again.guards.filter((guard) => guard.after === null);
  const conditions = [entry.step.condition, ...again.untils, ...guards.map((guard) => guard.step.condition)];
  const inStep =
    again.contiguity !== 'followedByAny' && conditions.every((condition) => !condition.readsSteps);
  return inStep ? { ...again, guards } : null;
}

export function triggersOf(start: readonly Wait[], steps: readonly Step[]): Triggers | null {
  const waits = steps.flatMap((step) => step.waits);
  const minds = (wait: Wait): boolean =>
    (wait.kind === 'take' && wait.contiguity === 'next') || wait.guards.some((guard) => guard.nextOnly);
  const untils = [...start, ...waits].flatMap((wait) => [...wait.untils, wait.refusal ?? []].flat());
  const conditions = [...new Set([...steps.map((step) => step.condition), ...untils])];
  return waits.some(minds) || conditions.some((condition) => condition.readsSteps)
    ? null
    : new Triggers(conditions);
}

/** The waits beside a loop are the same after each repetition, unless they look at what was taken, or when. */
export function supersedingBit({ waits: [again, ...others] }: Step, readsSteps: boolean): number {
  if (again?.repeats?.depth !== OWN_COUNT || again.contiguity === 'followedByAny' || readsSteps) return 0;
  const isTimeless = ({ maxGapMs, guards, rivals }: Wait): boolean =>
    maxGapMs === Infinity &&
    rivals.length === 0 &&
    guards.every((guard) => !guard.nextOnly && guard.maxGapMs === Infinity);
  return others.every(isTimeless) ? again.bit : 0;
}
