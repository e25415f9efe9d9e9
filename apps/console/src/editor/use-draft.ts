import { createStore, type Store, useStore } from '../ui/store';

export interface Draft {
  text: string;
  /** The saved version that it began from. */
  version?: number;
}

export interface DraftState extends Draft {
  changed: boolean;
  edit: (text: string) => void;
  discard: () => void;
  /** This text has been saved. What was typed meanwhile stays, as a draft of the new version. */
  settle: (sent: Draft) => void;
}

// Kept outside React, because a save's answer may come to a render, or a page, that is gone.
const drafts = new Map<string, Store<Draft | null>>();

/** Unsaved text, which survives a visit to another page or a reload until the tab is closed. */
export function useDraft(name: string, saved: Draft): DraftState {
  const draft = useStore(storeOf(name));
  return {
    ...(draft ?? saved),
    changed: draft !== null,
    edit: (text) => keep(name, text === saved.text ? null : { ...(draft ?? saved), text }),
    discard: () => keep(name, null),
    settle: (sent) => {
      const text = storeOf(name).get()?.text ?? sent.text;
      keep(name, text === sent.text ? null : { ...sent, text });
    },
  };
}

export function renameDraft(from: string, to: string): void {
  keep(to, storeOf(from).get());
  keep(from, null);
}

function storeOf(name: string): Store<Draft | null> {
  const store =
    drafts.get(name) ??
    createStore(JSON.parse(sessionStorage.getItem(itemOf(name)) ?? 'null') as Draft | null);
  drafts.set(name, store);
  return store;
}

function keep(name: string, draft: Draft | null): void {
  storeOf(name).set(draft);
  sessionStorage.removeItem(itemOf(name));
  try {
    if (draft) sessionStorage.setItem(itemOf(name), JSON.stringify(draft));
  } catch {
    // Too large for the browser to keep: it lasts until a reload.
  }
}

function itemOf(name: string): string {
  return `tocsin.draft.${name}`;
}
