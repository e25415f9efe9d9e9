import { useRef, useState } from 'react';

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

/** Unsaved text, which survives a visit to another page or a reload until the tab is closed. */
export function useDraft(name: string, saved: Draft): DraftState {
  const item = `tocsin.draft.${name}`;
  const [draft, setDraft] = useState(
    () => JSON.parse(sessionStorage.getItem(item) ?? 'null') as Draft | null,
  );

  // A save's answer comes to the render that sent it, whose `draft` may be out of date by then.
  const latest = useRef(draft);

  function keep(next: Draft | null): void {
    latest.current = next;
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
    settle: (sent) => {
      const text = latest.current?.text ?? sent.text;
      keep(text === sent.text ? null : { ...sent, text });
    },
  };
}
