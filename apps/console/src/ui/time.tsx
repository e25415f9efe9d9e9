import type { ReactNode } from 'react';
import { formatAgo, formatTime } from '../format/time';
import { useNow } from './use-now';

export function Time({ of }: { of: string }): ReactNode {
  return (
    <time dateTime={of} title={of}>
      {formatTime(Date.parse(of))}
    </time>
  );
}

export function Ago({ of }: { of: string }): ReactNode {
  const nowMs = useNow();
  return (
    <time dateTime={of} title={formatTime(Date.parse(of))}>
      {formatAgo(Date.parse(of), nowMs)}
    </time>
  );
}
