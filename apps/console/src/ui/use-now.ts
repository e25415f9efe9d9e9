import { createStore, useStore } from './store';

const TICK_MS = 5000;

const now = createStore(Date.now());
setInterval(() => now.set(Date.now()), TICK_MS);

/** The wall time, to within a few seconds. */
export function useNow(): number {
  return useStore(now);
}
