import { Info, type LucideIcon, OctagonAlert, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Severity } from '../api/alerts';

export type Tone = 'plain' | 'good' | 'note' | 'risky' | 'bad';

interface BadgeProps {
  tone?: Tone;
  icon?: LucideIcon;
  title?: string;
  children: ReactNode;
}

export function Badge({ tone = 'plain', icon: Icon, title, children }: BadgeProps): ReactNode {
  return (
    <span className="badge" data-tone={tone} title={title}>
      {Icon && <Icon />}
      {children}
    </span>
  );
}

/** Each severity has a shape as well as a colour. */
const SEVERITY_LOOKS: Record<Severity, { tone: Tone; icon: LucideIcon }> = {
  critical: { tone: 'bad', icon: OctagonAlert },
  warning: { tone: 'risky', icon: TriangleAlert },
  info: { tone: 'note', icon: Info },
};

export function SeverityBadge({ severity }: { severity: Severity }): ReactNode {
  return <Badge {...SEVERITY_LOOKS[severity]}>{severity}</Badge>;
}

export function SeverityIcon({ severity }: { severity: Severity }): ReactNode {
  const { tone, icon: Icon } = SEVERITY_LOOKS[severity];
  return <Icon className="toned" data-tone={tone} role="img" aria-label={severity} />;
}
