import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { testRule } from '@tocsin/matcher';
import { canonicalJson } from '@tocsin/values';
import { indexesOf } from '../engine/indexes';

describe.each(['textbook', 'generated', 'beyond'])('%s cases', (file) => {
  const lines = readFileSync(join(__dirname, `${file}.ndjson`), 'utf8')
    .trim()
    .split('\n');

  // An explained run does without the shared queue, so it is a second path through the automaton.
  it.each([false, true])('give the expected alerts (explain: %s)', (explain) => {
    for (const { name, expect: expected, ...test } of lines.map((line) => JSON.parse(line))) {
      const fields = Object.keys(expected[0] ?? { kind: 0, steps: 0 });
      const stated = (alert) =>
        canonicalJson(Object.fromEntries(fields.map((field) => [field, alert[field]])));
      const alerts = testRule({ ...test, explain }).alerts.map((alert) => ({
        ...alert,
        steps: indexesOf(alert),
      }));
      expect({ name, alerts: alerts.map(stated).sort() }).toEqual({
        name,
        alerts: expected.map(stated).sort(),
      });
    }
  });
});
