import { useSyncExternalStore } from 'react';

// The API owns paths such as /rules, so the console's place is kept in the hash. Wouter's own hash hook
// would put the query outside it, where it would stay on from page to page.

function subscribe(listener: () => void): () => void {
  addEventListener('hashchange', listener);
  return () => removeEventListener('hashchange', listener);
}

function navigate(to: string, { replace = false } = {}): void {
  history[replace ? 'replaceState' : 'pushState'](null, '', `#${to}`);
  dispatchEvent(new HashChangeEvent('hashchange'));
}

export function useHashPath(): [string, typeof navigate] {
  return [useSyncExternalStore(subscribe, () => /^#([^?]+)/.exec(location.hash)?.[1] ?? '/'), navigate];
}

export function useHashSearch(): string {
  return useSyncExternalStore(subscribe, () => /\?.*/.exec(location.hash)?.[0] ?? '');
}
