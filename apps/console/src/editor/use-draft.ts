import { useState } from 'react';

export interface Draft {
  text: string;
  /** The saved version that it began from. */
  version?: number;
}

export interface DraftState extends Draft {
  changed: boolean;
  edit: (text: string) => void;
  discard: () => void;
}

/** Unsaved text, which survives a visit to another page or a reload until the tab is closed. */
export function useDraft(name: string, saved: Draft): DraftState {
  const item = `tocsin.draft.${name}`;
  const [draft, setDraft] = useState(
    () => JSON.parse(sessionStorage.getItem(item) ?? 'null') as Draft | null,
  );

  function keep(next: Draft | null): void {
    setDraft(next);
    sessionStorage.removeItem(item);
    try {
      if (next) sessionStorage.setItem(item, JSON.stringify(next));
    } catch {
      // Too large for the browser to keep: it lasts as long as the page does.
    }
  }

  return {
    ...(draft ?? saved),
    changed: draft !== null,
    edit: (text) => keep(text === saved.text ? null : { ...(draft ?? saved), text }),
    discard: () => keep(null),
  };
}
