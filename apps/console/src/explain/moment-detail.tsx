import type { ReactNode } from 'react';
import type { JsonObject } from '../api/client';
import type { FailedCondition, TraceEffect, TraceEntry } from '../api/trace';
import { countOf } from '../format/values';
import type { StepColour } from '../pattern/outline';
import { Badge } from '../ui/badge';
import { Fields, Time } from '../ui/data';
import { turnOf } from './wording';

const MAX_GROUPS = 30;
const MAX_NUMBERS = 4;

interface DetailProps {
  entry: TraceEntry;
  event: JsonObject | undefined;
  colourOf: StepColour;
}

/** The chosen moment in words: the event, and what it did to each partial match. */
export function MomentDetail({ entry, event, colourOf }: DetailProps): ReactNode {
  const groups = groupAlike(entry.effects);
  return (
    <section className="moment" aria-label="The chosen moment" aria-live="polite">
      <div>
        <header className="row">
          <h3>{entry.event === null ? 'A deadline' : `Event ${entry.event + 1}`}</h3>
          <span className="faint">
            <Time of={entry.time} />
          </span>
        </header>
        <Fields of={event ?? entry.key ?? {}} />
      </div>
      <div>
        <header>
          <h3>What it did</h3>
        </header>
        <ul className="effects">
          {entry.leftOut && <Effect label={<Badge>Left out</Badge>} {...entry.leftOut} />}
          {groups.slice(0, MAX_GROUPS).map(({ effect, partials }, at) => (
            <Effect key={at} partials={partials} label={labelOf(effect, colourOf)} {...effect} />
          ))}
        </ul>
        {groups.length > MAX_GROUPS && <p className="faint">And {groups.length - MAX_GROUPS} more.</p>}
      </div>
    </section>
  );
}

interface EffectProps {
  partials?: number[];
  label: ReactNode;
  message: string;
  failed?: FailedCondition;
}

function Effect({ partials = [], label, message, failed }: EffectProps): ReactNode {
  const numbers = partials.map((partial) => `#${partial}`).join(' ');
  return (
    <li>
      <span>{label}</span>
      <div>
        <p>
          <code className="faint">
            {partials.length > MAX_NUMBERS ? countOf(partials.length, 'lane') : numbers}
          </code>{' '}
          {message}
        </p>
        {failed && (
          <div className="failed-condition">
            <code>{failed.expression}</code>
            <Fields of={failed.values} />
          </div>
        )}
      </div>
    </li>
  );
}

function labelOf(effect: TraceEffect, colourOf: StepColour): ReactNode {
  switch (effect.action) {
    case 'started':
    case 'taken':
      return (
        <Badge>
          <i className="dot" style={{ color: colourOf(effect.step) }} />
          {effect.action === 'started' ? 'Started' : 'Taken'}
        </Badge>
      );
    case 'notStarted':
      return <Badge>Started nothing</Badge>;
    case 'passedOver':
      return <Badge>Passed over</Badge>;
    default: {
      const { title, ...look } = turnOf(effect);
      return <Badge {...look}>{title}</Badge>;
    }
  }
}

/** Lanes to which the same thing happened share a line. */
function groupAlike(effects: TraceEffect[]): { effect: TraceEffect; partials: number[] }[] {
  const groups = new Map<string, { effect: TraceEffect; partials: number[] }>();
  for (const effect of effects) {
    const likeness = `${effect.action} ${effect.message}`;
    const group = groups.get(likeness) ?? { effect, partials: [] };
    if (effect.partial !== null) group.partials.push(effect.partial);
    groups.set(likeness, group);
  }
  return [...groups.values()];
}
