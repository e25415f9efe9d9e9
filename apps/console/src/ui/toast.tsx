import { X } from 'lucide-react';
import { type ReactNode, useEffect } from 'react';
import type { Tone } from './badge';
import { IconButton } from './button';
import { Notice } from './feedback';
import { createStore, useStore } from './store';

const SHOWN_MS = 5000;

const current = createStore<{ message: string; tone: Tone } | null>(null);
const dismiss = (): void => current.set(null);

export function toast(message: string, tone: Tone = 'good'): void {
  current.set({ message, tone });
}

export function toastError(error: Error): void {
  toast(error.message, 'bad');
}

export function Toast(): ReactNode {
  const shown = useStore(current);
  useEffect(() => {
    // A failure waits to be read.
    const timer = shown?.tone === 'bad' ? undefined : setTimeout(dismiss, SHOWN_MS);
    return () => clearTimeout(timer);
  }, [shown]);

  return (
    <div className="toast" aria-live="polite">
      {shown && (
        <Notice tone={shown.tone} action={<IconButton icon={X} label="Dismiss" onClick={dismiss} />}>
          {shown.message}
        </Notice>
      )}
    </div>
  );
}
