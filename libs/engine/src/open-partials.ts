import { byStep, type PartialMatch } from '@tocsin/pattern';
import type { OpenPartial } from './rule-report';
import type { RuleRunner } from './rule-runner';

/** What a runner has open, for one key or for all. */
export function* openPartialsOf(runner: RuleRunner, keyQuery: string | undefined): Generator<OpenPartial> {
  const { keys, keyReader, nfa } = runner;
  const asked = keyQuery === undefined ? null : keyReader.textOfQuery(keyQuery);
  if (keyQuery !== undefined && asked === null) return;
  for (const key of asked === null ? keys.keys() : [keys.get(asked, keys.hashOf(asked))]) {
    for (const partial of key?.all() ?? []) {
      const deadlineMs = nfa.deadlineOf(partial);
      const waits = partial.step.waits.filter(({ bit, kind }) => partial.waits & bit && kind !== 'complete');
      yield {
        ...describe(runner, partial),
        state: 'waiting',
        awaiting: [...new Set(waits.map((wait) => wait.step.name))],
        deadline: deadlineMs === Infinity ? null : new Date(deadlineMs).toISOString(),
      };
    }
    for (const { partial } of key?.held ?? []) {
      yield { ...describe(runner, partial), state: 'held', awaiting: [], deadline: null };
    }
  }
}

function describe(
  runner: RuleRunner,
  partial: PartialMatch,
): Omit<OpenPartial, 'state' | 'awaiting' | 'deadline'> {
  return {
    ruleVersion: runner.raiser.version,
    key: runner.keyReader.objectOf(partial.first.event),
    steps: byStep(partial.history(), (taken) => taken.event),
    startedAt: new Date(partial.first.timeMs).toISOString(),
  };
}
