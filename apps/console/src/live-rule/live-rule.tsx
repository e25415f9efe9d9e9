import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { POLL_MS } from '../api/cache';
import { rulesApi, type SavedRule } from '../api/rules';
import { formatCount } from '../format/values';
import { outlineOf, stepColours } from '../pattern/outline';
import { findingsOf } from '../rules/health';
import { Figures } from '../ui/facts';
import { Loaded, Notice } from '../ui/feedback';
import { Card } from '../ui/page';
import { Funnel } from './funnel';
import './live-rule.css';
import { OpenPartials } from './open-partials';

export function LiveRule({ rule }: { rule: SavedRule }): ReactNode {
  const query = useQuery({
    queryKey: ['rules', 'stats', rule.id],
    queryFn: () => rulesApi.stats(rule.id),
    refetchInterval: POLL_MS,
  });
  const outline = outlineOf(rule);
  return (
    <Loaded query={query}>
      {(stats) => (
        <>
          {findingsOf(rule, stats).map(({ tone, detail }) => (
            <Notice key={detail} tone={tone}>
              {detail}
            </Notice>
          ))}
          <Figures
            figures={[
              ['Events seen', formatCount(stats.eventsSeen)],
              ['Open now', formatCount(stats.openPartials)],
              ['Matches', formatCount(stats.matches)],
              ['Failed having', formatCount(stats.rejected)],
              ['Timeouts', formatCount(stats.timeouts)],
              ['Throttled', formatCount(stats.throttled)],
            ]}
          />
          <Card title="How far partial matches get">
            <Funnel stats={stats} outline={outline} />
          </Card>
          <OpenPartials rule={rule} colourOf={stepColours(outline)} />
        </>
      )}
    </Loaded>
  );
}
