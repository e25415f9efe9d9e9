import fc from 'fast-check';
import { sampleAlert, type StoredAlert } from '../stored-alert';
import { FORMATS } from '.';

const SAMPLE = sampleAlert(new Date('2024-03-04T10:00:00Z'));
const RUNS = { seed: 4, numRuns: 200 };

const piece = fc.constantFrom('<!channel>', '&', 'a', '😀', '\ud800', '\0', '__', '9', '-', 'severity');
const text = fc
  .tuple(fc.array(piece, { maxLength: 4 }), fc.constantFrom(1, 1, 1500))
  .map(([pieces, times]) => pieces.join('').repeat(times));
const fields = fc.dictionary(text, text, { maxKeys: 12 });
const alerts = fc
  .record({ message: text, key: fields, output: fields, labels: fields })
  .map((parts) => ({ ...SAMPLE, ...parts }));

describe('slack', () => {
  const format = (alert: StoredAlert): any => FORMATS.slack.body(alert);

  it("shows users' text as text", () => {
    const { text, blocks } = format({ ...SAMPLE, message: '<!channel> & *co*', output: { link: ['<a|b>'] } });
    expect(text).toBe('🔵 &lt;!channel&gt; &amp; *co*');
    expect(blocks[1].fields).toEqual([
      { type: 'plain_text', emoji: false, text: 'user: u17' },
      { type: 'plain_text', emoji: false, text: 'link: ["&lt;a|b&gt;"]' },
    ]);
  });

  it("stays within Slack's limits, and never cuts an escape or a character in two", () => {
    const property = fc.property(alerts, (alert) => {
      const { blocks } = format(alert);
      const parts = blocks.flatMap((block: any) => block.fields ?? block.elements ?? [block.text]);
      for (const { text } of parts) expect(text).not.toMatch(/^$|[<>]|&(?!amp;|lt;|gt;)|\p{Surrogate}/u);
      expect(parts.length).toBeLessThanOrEqual(12);
      expect(parts[0].text.length).toBeLessThanOrEqual(3000);
      for (const { text } of parts.slice(1)) expect(text.length).toBeLessThanOrEqual(2000);
    });
    fc.assert(property, RUNS);
  });
});

describe('alertmanager', () => {
  const format = (alert: StoredAlert): any => (FORMATS.alertmanager.body(alert) as object[])[0];

  it('labels an alert by its rule and key, and starts it no later than now', () => {
    const key = { 'user.id': 7, severity: 'x' };
    expect(format({ ...SAMPLE, key, output: { sources: ['a'] }, time: '2999-01-01T00:00:00.000Z' })).toEqual({
      labels: {
        alertname: 'tocsin-test',
        severity: 'info',
        stream: 'default',
        kind: 'match',
        test: 'true',
        user_id: '7',
        key_severity: 'x',
      },
      annotations: { summary: SAMPLE.message, alert_id: SAMPLE.id, sources: '["a"]' },
      startsAt: SAMPLE.createdAt,
    });
  });

  it('gives every field a valid name of its own', () => {
    const property = fc.property(alerts, (alert) => {
      const { labels, annotations } = format(alert);
      for (const name of Object.keys({ ...labels, ...annotations }))
        expect(name).toMatch(/^(?!__)[a-zA-Z_]\w*$/);
      expect(Object.keys(labels)).toHaveLength(
        4 + Object.keys(alert.labels).length + Object.keys(alert.key).length,
      );
      expect(labels.severity).toBe('info');
    });
    fc.assert(property, RUNS);
  });
});
