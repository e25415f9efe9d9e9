import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import type { ChangedRule } from '../api/rules';
import { IconButton } from '../ui/button';
import { Notice } from '../ui/feedback';

const FATES = {
  kept: 'Open partial matches were kept, and go on under this version.',
  draining: 'Open partial matches are draining: the old version finishes them and starts no more.',
  dropped: 'Open partial matches were dropped.',
};

export function SavedNotice({ rule, onDismiss }: { rule: ChangedRule; onDismiss: () => void }): ReactNode {
  const { version, partials, enabled } = rule;
  return (
    <Notice tone="good" action={<IconButton icon={X} label="Dismiss" onClick={onDismiss} />}>
      <strong>Saved as version {version}.</strong>{' '}
      {partials ? FATES[partials] : enabled && 'It judges every event from now on.'}
    </Notice>
  );
}
