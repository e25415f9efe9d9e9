import { skipToken, useMutation, useQuery } from '@tanstack/react-query';
import { Play } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { type Backtest, rulesApi } from '../api/rules';
import { requireValue } from '../editor/yaml-source';
import { startOfLast } from '../format/time';
import { countOf, formatCount } from '../format/values';
import { Button } from '../ui/button';
import { ErrorNotice, Notice, Warnings } from '../ui/feedback';
import { Select } from '../ui/field';
import { Card } from '../ui/page';
import { useShortcuts } from '../ui/use-shortcuts';
import { RaisedAlerts } from './raised-alerts';
import type { TestRunProps } from './test-run';

const PROGRESS_POLL_MS = 400;
const PERIODS = [
  ['', 'All that is stored'],
  ['1h', 'The last hour'],
  ['24h', 'The last 24 hours'],
  ['7d', 'The last 7 days'],
] as const;

const isOver = (backtest?: Backtest): boolean =>
  backtest?.status === 'completed' || backtest?.status === 'failed';

export function BacktestRun({
  source,
  stream,
  modes,
}: Pick<TestRunProps, 'source' | 'stream' | 'modes'>): ReactNode {
  const [period, setPeriod] = useState('');
  const start = useMutation({
    mutationFn: async () => rulesApi.startBacktest({ rule: requireValue(source), from: startOfLast(period) }),
  });
  const id = start.data?.id;
  const { data: backtest, error } = useQuery({
    queryKey: ['backtest', id],
    queryFn: id ? () => rulesApi.backtest(id) : skipToken,
    refetchInterval: ({ state }) => !isOver(state.data) && PROGRESS_POLL_MS,
  });
  const running = start.isPending || (id !== undefined && !isOver(backtest));
  useShortcuts({ 'Mod+Enter': () => running || start.mutate() });

  return (
    <>
      <Card title="Try it" actions={modes}>
        <div className="event-input">
          <p>
            Replay the events stored in <strong>{stream}</strong> through this draft. No alert is kept or
            sent.
          </p>
          <div className="row">
            <Button look="primary" icon={Play} busy={running} onClick={() => start.mutate()}>
              Backtest
            </Button>
            <Select label="Period" options={PERIODS} value={period} onChange={setPeriod} />
            {running && backtest && (
              <>
                <progress aria-label="Events replayed" value={backtest.progress} />
                <span className="faint">
                  {backtest.status === 'queued' ? 'Queued' : countOf(backtest.events, 'event')}
                </span>
              </>
            )}
          </div>
        </div>
      </Card>
      <ErrorNotice error={start.error ?? error} />
      <Warnings warnings={backtest?.warnings ?? []} />
      {backtest?.status === 'failed' && <Notice tone="bad">{backtest.error}</Notice>}
      {backtest?.status === 'completed' && (
        <RaisedAlerts title={summarise(backtest)} alerts={backtest.alerts} />
      )}
    </>
  );
}

function summarise({ total, alerts, events }: Backtest): string {
  const listed = alerts.length < total ? ` (the first ${formatCount(alerts.length)} are listed)` : '';
  return `${countOf(total, 'alert')} from ${countOf(events, 'stored event')}${listed}`;
}
