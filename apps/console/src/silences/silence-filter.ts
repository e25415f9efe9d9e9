import type { RaisedAlert } from '../api/alerts';

/** An expression for the alerts of one rule and key. Values go in as JSON, so that they stay values. */
export function filterFor({ ruleId, key }: Pick<RaisedAlert, 'ruleId' | 'key'>): string {
  const keyTests = Object.entries(key).map(
    ([field, value]) => `alert.key[${JSON.stringify(field)}] == ${JSON.stringify(value)}`,
  );
  return [`alert.ruleId == ${JSON.stringify(ruleId)}`, ...keyTests].join(' && ');
}
