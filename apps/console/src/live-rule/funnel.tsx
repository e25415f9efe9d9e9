import type { ReactNode } from 'react';
import type { RuleStats } from '../api/rules';
import { countOf, formatCount } from '../format/values';
import { namedSteps, type RuleOutline, stepColours } from '../pattern/outline';

const share = new Intl.NumberFormat('en', { style: 'percent', maximumSignificantDigits: 2 });

export function Funnel({ stats, outline }: { stats: RuleStats; outline: RuleOutline }): ReactNode {
  const colourOf = stepColours(outline);
  // A negation takes nothing, so no partial match enters it.
  const steps = namedSteps(outline.steps).flatMap(({ name, negated }) => {
    const { reached = 0, taken = 0 } = stats.steps.find((step) => step.name === name) ?? {};
    return negated
      ? []
      : { name, count: reached, colour: colourOf(name), note: `took ${countOf(taken, 'event')}` };
  });
  const stages = [...steps, { name: 'Matched', count: stats.matches, colour: 'var(--good)', note: '' }];
  const highest = Math.max(1, ...stages.map(({ count }) => count));
  const begun = stages[0]!.count;

  return (
    <ol className="funnel">
      {stages.map(({ name, count, colour, note }, at) => (
        <li key={at}>
          <strong className="clipped" style={{ color: colour }}>
            {name}
          </strong>
          <span className="funnel-track">
            {count > 0 && <i style={{ width: `${(count / highest) * 100}%`, background: colour }} />}
          </span>
          <strong>{formatCount(count)}</strong>
          <span className="faint">{begun > 0 && share.format(count / begun)}</span>
          <span className="faint wide-only">{note}</span>
        </li>
      ))}
    </ol>
  );
}
