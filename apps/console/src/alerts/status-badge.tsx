import { Check, CircleDot, Eye } from 'lucide-react';
import type { ReactNode } from 'react';
import type { AlertStatus } from '../api/alerts';
import { Badge } from '../ui/badge';

const LOOKS = {
  open: { tone: 'plain', icon: CircleDot },
  acknowledged: { tone: 'note', icon: Eye },
  resolved: { tone: 'good', icon: Check },
} as const;

export function StatusBadge({ status }: { status: AlertStatus }): ReactNode {
  return <Badge {...LOOKS[status]}>{status}</Badge>;
}
