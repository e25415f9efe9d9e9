import { checkUrl, redactUrl } from './endpoint';

it.each(['ftp://example.com/', 'example.com/hook', 'https://example.com/a\nb', 'http://10.0.0.1/'])(
  'refuses the URL %j',
  (url) => {
    expect(() => checkUrl(url, { allowPrivate: false, allowedRanges: [] })).toThrow(/^url: /);
  },
);

it.each([
  ['https://example.com/hook?team=a', 'https://example.com/hook?team=a'],
  ['https://ann:sesame@example.com/hook', 'https://ann:[redacted]@example.com/hook'],
  ['https://sesame@example.com/hook', 'https://[redacted]@example.com/hook'],
  ['https://hooks.slack.com/services/T1/B2/sesame', 'https://hooks.slack.com/services/T1/B2/[redacted]'],
])('shows %s as %s', (url, shown) => {
  expect(redactUrl(url)).toBe(shown);
});
