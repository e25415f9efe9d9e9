import { setTimeout as sleep } from 'node:timers/promises';

const POLL_MS = 25;

type Falsy = false | 0 | '' | null;

/**
 * Tries `check` until it gives something truthy, and gives that. A check may instead hold `expect`
 * calls: it passes when it stops throwing, and its last failure is the one reported.
 */
export async function waitFor<T>(
  check: () => T | Promise<T>,
  timeoutMs = 30_000,
): Promise<Exclude<T, Falsy | undefined>> {
  const deadlineMs = Date.now() + timeoutMs;
  for (;;) {
    let failure: unknown;
    try {
      const assertionsBefore = expect.getState().assertionCalls;
      const value = await check();
      const onlyAsserted = value === undefined && expect.getState().assertionCalls > assertionsBefore;
      if (value || onlyAsserted) return value as Exclude<T, Falsy | undefined>;
    } catch (error) {
      failure = error;
    }
    if (Date.now() > deadlineMs) throw failure ?? new Error(`Waited ${timeoutMs} ms for ${String(check)}`);
    await sleep(POLL_MS);
  }
}
