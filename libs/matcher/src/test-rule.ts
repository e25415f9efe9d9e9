import type { Alert, TraceEntry } from '@tocsin/engine';
import type { RuleInput, TimeSettings } from '@tocsin/rules';
import { isJsonObject, type Problem } from '@tocsin/values';
import { Matcher } from './matcher';

export interface RuleTest {
  rule: RuleInput;
  events: readonly object[];
  time?: TimeSettings;
  tables?: Readonly<Record<string, object>>;
  explain?: boolean;
}

export interface RuleTestResult {
  alerts: Alert[];
  warnings: Problem[];
  trace?: TraceEntry[];
}

/** Runs one rule, enabled or not, over some events as one request, and then runs time out. */
export function testRule({ rule, events, time, tables, explain }: RuleTest): RuleTestResult {
  const enabled = isJsonObject(rule) && rule.enabled === false ? { ...rule, enabled: true } : rule;
  const matcher = new Matcher({ rules: [enabled], tables, time, explain }, () => 'rule');
  const alerts = matcher.push(events).concat(matcher.finish());
  const trace = explain ? { trace: matcher.takeTrace() } : {};
  return { alerts, warnings: matcher.warnings, ...trace };
}
