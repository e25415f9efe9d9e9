import { createStore } from '../ui/store';

const KEY_ITEM = 'tocsin.apiKey';

/** The key that is sent with each request, and whether the service has turned it, or its absence, away. */
export const access = createStore({
  key: sessionStorage.getItem(KEY_ITEM) ?? localStorage.getItem(KEY_ITEM),
  refused: false,
});

export function signIn(key: string, remember: boolean): void {
  localStorage.removeItem(KEY_ITEM);
  sessionStorage.removeItem(KEY_ITEM);
  (remember ? localStorage : sessionStorage).setItem(KEY_ITEM, key);
  access.set({ key, refused: false });
}

export function signOut(): void {
  localStorage.removeItem(KEY_ITEM);
  sessionStorage.clear();
  location.reload();
}
