import type { ReactNode } from 'react';
import { Button } from '../ui/button';
import { useShortcuts } from '../ui/use-shortcuts';
import type { DraftState } from './use-draft';

interface SaveButtonsProps {
  draft: DraftState;
  /** It can be saved even though nothing was changed. */
  isNew?: boolean;
  busy: boolean;
  onSave: () => void;
}

export function SaveButtons({ draft, isNew = false, busy, onSave }: SaveButtonsProps): ReactNode {
  const unsaved = isNew || draft.changed;
  useShortcuts({
    'Mod+s': () => {
      if (unsaved && !busy) onSave();
    },
  });
  return (
    <>
      {draft.changed && (
        <Button look="quiet" onClick={draft.discard}>
          Discard
        </Button>
      )}
      <Button look="primary" busy={busy} disabled={!unsaved} onClick={onSave}>
        Save
      </Button>
    </>
  );
}
