import { useVirtualizer } from '@tanstack/react-virtual';
import { BellOff } from 'lucide-react';
import { type ReactNode, type RefObject, useEffect } from 'react';
import { Link, useLocation } from 'wouter';
import { path, queryText } from '../api/client';
import { formatKey } from '../format/values';
import { SeverityIcon } from '../ui/badge';
import { Time } from '../ui/time';
import { useShortcuts } from '../ui/use-shortcuts';
import type { AlertLine } from './alert-pages';
import { useFilters } from './filters';
import { StatusBadge } from './status-badge';

const ROW_HEIGHT = 52;
const ROWS_AHEAD = 20;

interface AlertListProps {
  lines: AlertLine[];
  openId: string | undefined;
  scroller: RefObject<HTMLDivElement | null>;
  onNearEnd: () => unknown;
  onTop: () => unknown;
  /** Floats over the list's top. */
  children: ReactNode;
}

/** Only the rows in sight are on the page, however many have been read. */
export function AlertList({
  lines,
  openId,
  scroller,
  onNearEnd,
  onTop,
  children,
}: AlertListProps): ReactNode {
  const [, navigate] = useLocation();
  const [filters] = useFilters();
  const rows = useVirtualizer({
    count: lines.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 8,
  });
  const shown = rows.getVirtualItems();
  const nearEnd = (shown.at(-1)?.index ?? 0) >= lines.length - ROWS_AHEAD;
  useEffect(() => {
    if (nearEnd) onNearEnd();
  });

  const hrefOf = ({ id }: AlertLine): string => path`/alerts/${id}` + queryText(filters);
  function step(by: number): void {
    const index = Math.max(0, lines.findIndex(({ id }) => id === openId) + by);
    if (index >= lines.length) return;
    rows.scrollToIndex(index);
    navigate(hrefOf(lines[index]!), { replace: openId !== undefined });
  }
  useShortcuts({ j: () => step(1), k: () => step(-1) });

  return (
    <div className="alert-list">
      {children}
      <div ref={scroller} onScroll={(event) => event.currentTarget.scrollTop === 0 && onTop()}>
        <ol aria-label="Alerts" style={{ height: rows.getTotalSize() }}>
          {shown.map(({ index, start }) => {
            const alert = lines[index]!;
            return (
              <li key={alert.id} style={{ top: start, height: ROW_HEIGHT }}>
                <AlertRow alert={alert} href={hrefOf(alert)} open={alert.id === openId} />
              </li>
            );
          })}
        </ol>
      </div>
    </div>
  );
}

function AlertRow({ alert, href, open }: { alert: AlertLine; href: string; open: boolean }): ReactNode {
  return (
    <Link className="alert-row" href={href} aria-current={open} data-status={alert.status}>
      <SeverityIcon severity={alert.severity} />
      <strong className="clipped">{alert.message}</strong>
      <span className="alert-row-state">
        {alert.silenced && <BellOff className="faint" role="img" aria-label="silenced" />}
        {alert.status !== 'open' && <StatusBadge status={alert.status} />}
      </span>
      <span className="clipped alert-row-source">
        {alert.message !== alert.ruleId && <span>{alert.ruleId}</span>}
        {alert.kind === 'timeout' && <span>timeout</span>}
        <code>{formatKey(alert.key)}</code>
      </span>
      <Time of={alert.time} />
    </Link>
  );
}
