import { isTimeBound } from '@tocsin/pattern';
import { canonicalJson, parseDuration } from '@tocsin/values';
import { compileRule } from './compile-rule';
import type { Rule } from './rule-schema';

export function sameRule(a: Rule, b: Rule): boolean {
  return canonicalJson(a) === canonicalJson(b);
}

/** What an update does to the open partial matches. `drop` is the caller's wish. */
export function partialsAfterChange(
  before: Rule,
  after: Rule,
  drop: boolean,
): 'kept' | 'draining' | 'dropped' {
  if (drop || !after.enabled) return 'dropped';
  if (matchingOf(before) === matchingOf(after)) return 'kept';
  return isTimeBound(compileRule(before).automaton) ? 'draining' : 'dropped';
}

/** The fields that decide which partial matches exist. */
function matchingOf({ stream, filter, keyBy = [], pattern, within = '', skip }: Rule): string {
  return canonicalJson({
    stream,
    filter,
    keyBy: [keyBy].flat(),
    pattern,
    within: parseDuration(within),
    skip,
  });
}
