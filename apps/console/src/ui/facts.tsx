import { Fragment, type ReactNode } from 'react';
import type { JsonObject, JsonValue } from '../api/client';
import { formatValue } from '../format/values';
import type { Tone } from './badge';

export function Figures({ figures }: { figures: [title: string, value: string, tone?: Tone][] }): ReactNode {
  return (
    <dl className="card figures">
      {figures.map(([title, value, tone]) => (
        <div key={title}>
          <dt>{title}</dt>
          <dd className={tone && 'toned'} data-tone={tone}>
            {value}
          </dd>
        </div>
      ))}
    </dl>
  );
}

/** Names beside their values. Those without a value are left out. */
export function Facts({ facts }: { facts: [name: string, value: ReactNode][] }): ReactNode {
  const given = facts.filter(([, value]) => Boolean(value));
  return (
    <dl className="facts">
      {given.map(([name, value], at) => (
        <Fragment key={at}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </Fragment>
      ))}
    </dl>
  );
}

/** An object's fields, one a line. Text keeps its quotes, so that `"7"` can be told from `7`. */
export function Fields({ of }: { of: JsonObject }): ReactNode {
  const write = (value: JsonValue): string => JSON.stringify(value, null, 1).replace(/\n */g, ' ');
  return <Facts facts={Object.entries(of).map(([name, value]) => [name, <code>{write(value)}</code>])} />;
}

const MAX_INLINE_FIELDS = 12;
const MAX_INLINE_CHARACTERS = 200;

/** An object on one line, as `name=value` pairs. */
export function InlineFields({ of }: { of: JsonObject }): ReactNode {
  return (
    <code className="clipped">
      {Object.entries(of)
        .slice(0, MAX_INLINE_FIELDS)
        .map(([name, value]) => (
          <Fragment key={name}>
            <span className="faint">{name}=</span>
            <bdi>{formatValue(value).slice(0, MAX_INLINE_CHARACTERS)}</bdi>{' '}
          </Fragment>
        ))}
    </code>
  );
}
