import { judgeAttempt, type Reply } from './retry-policy';

const NOW_MS = Date.UTC(2024, 2, 4, 10);
const HOUR_MS = 3_600_000;

const judge = (reply: Reply, failures = 0, chance = 0) => judgeAttempt(reply, failures, NOW_MS, chance);

it('takes only 2xx for success, and only 410 for the end', () => {
  const outcomes = [200, 299, 301, 404, 500, null, 410].map((status) => judge({ status }).outcome);
  expect(outcomes).toEqual(['succeeded', 'succeeded', ...Array(4).fill('retrying'), 'failed']);
  expect(judge({ status: 410 })).toEqual({ outcome: 'failed', endpointGone: true });
});

it('waits ever longer, from 5 s out to three days', () => {
  const waitsMs: number[] = [];
  let verdict = judge({ status: 500 });
  for (; verdict.outcome === 'retrying'; verdict = judge({ status: 500 }, waitsMs.length))
    waitsMs.push(verdict.waitMs);
  expect(verdict).toEqual({ outcome: 'failed', endpointGone: false });
  expect(waitsMs[0]).toBe(5000);
  expect(waitsMs).toEqual(waitsMs.toSorted((a, b) => a - b));
  expect(Math.floor(waitsMs.reduce((sum, waitMs) => sum + waitMs) / HOUR_MS)).toBe(72);
});

it('adds up to a tenth by chance', () => {
  expect(judge({ status: 500 }, 0, 0.5)).toMatchObject({ waitMs: 5250 });
});

it.each([
  [429, '60', 60_000, 60_000],
  [503, 'Mon, 04 Mar 2024 10:02:00 GMT', 120_000, 120_000],
  [500, '60', 60_000, 0],
  [429, '1', 5000, 1000],
  [429, '99999999999', 24 * HOUR_MS, 300_000],
  [429, '-5', 5000, 0],
  [429, 'soon', 5000, 0],
])('reads %i with Retry-After: %s', (status, retryAfter, waitMs, pauseMs) => {
  expect(judge({ status, retryAfter })).toEqual({ outcome: 'retrying', waitMs, pauseMs });
});
