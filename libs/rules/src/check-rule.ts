import { isTimeBound } from '@tocsin/pattern';
import { InputError, type Problem } from '@tocsin/values';
import { type CompiledRule, compileRule, expressionsOf } from './compile-rule';
import { type Rule, ruleSchema, type StepInput } from './rule-schema';
import { checkNesting, checkShape } from './shape';

const MAX_RULE_CHARS = 256 * 1024;

/** Throws an InputError for a wrong rule, and gives warnings for a risky one. */
export function checkRule(input: unknown, fallbackId: string): { rule: Rule; warnings: Problem[] } {
  checkNesting(input);
  const { id = fallbackId, ...fields } = checkShape(ruleSchema, input);
  const rule = { id, ...fields };
  if (JSON.stringify(rule).length > MAX_RULE_CHARS) {
    throw InputError.at('', `a rule may have ${MAX_RULE_CHARS} characters. Put long lists in a table.`);
  }
  return { rule, warnings: warningsOf(compileRule(rule)) };
}

function warningsOf(compiled: CompiledRule): Problem[] {
  const { rule, automaton, keyPaths } = compiled;
  const warnings = expressionsOf(compiled).flatMap(({ reads }) => reads.doubts);
  if (!isTimeBound(automaton)) {
    const timeouts = rule.on.includes('timeout') ? ' and never time out' : '';
    warnings.push({
      path: 'within',
      message: `the rule has no time bound, so its partial matches can stay open forever${timeouts}. Add within.`,
    });
  }
  const loop = firstLoopOf(rule.pattern, 'pattern');
  if (loop && rule.skip === 'none' && rule.throttle === undefined) {
    warnings.push({
      path: `${loop}.times`,
      message:
        'with neither skip nor throttle, a loop raises an alert for each overlapping run of events. Add skip: pastLastEvent, or a throttle.',
    });
  }
  for (const path of keyPaths.filter((keyPath) => keyPath.startsWith('event.'))) {
    warnings.push({
      path: 'keyBy',
      message: `keyBy is a field path, not an expression. Did you mean "${path.slice('event.'.length)}"?`,
    });
  }
  for (const path of keyPaths.filter((keyPath) => keyPath.includes(','))) {
    warnings.push({ path: 'keyBy', message: `this is read as one field. For several, write [${path}].` });
  }
  return warnings;
}

function firstLoopOf(steps: StepInput[], prefix: string): string | undefined {
  return steps
    .map(({ times = 1, group = [] }, at) => {
      const max = typeof times === 'number' ? times : times.max;
      return max === 1 ? firstLoopOf(group, `${prefix}[${at}].group`) : `${prefix}[${at}]`;
    })
    .find((path) => path !== undefined);
}
