import type { UseQueryResult } from '@tanstack/react-query';
import { Fragment, type ReactNode } from 'react';
import type { JsonObject, JsonValue } from '../api/client';
import { formatValue } from '../format/values';
import { formatAgo, formatTime } from '../format/time';
import type { Tone } from './badge';
import { Loaded } from './feedback';
import { Card } from './page';
import { useNow } from './use-now';

export interface Column<Item> {
  title: string;
  cell: (item: Item) => ReactNode;
  kind?: 'main' | 'number';
  /** Left out on a narrow screen. */
  wideOnly?: boolean;
}

interface TableProps<Item> {
  items: readonly Item[];
  keyOf: (item: Item, index: number) => string | number;
  columns: Column<Item>[];
}

export function Table<Item>({ items, keyOf, columns }: TableProps<Item>): ReactNode {
  const attributesOf = ({ kind, wideOnly }: Column<Item>): object => ({
    'data-kind': kind,
    className: wideOnly ? 'wide-only' : undefined,
  });
  return (
    <div className="table">
      <table>
        <thead>
          <tr>
            {columns.map((column) => (
              <th key={column.title} {...attributesOf(column)}>
                {column.title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {items.map((item, index) => (
            <tr key={keyOf(item, index)}>
              {columns.map((column) => (
                <td key={column.title} {...attributesOf(column)}>
                  {column.cell(item)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

type TableCardProps<Item> = Omit<TableProps<Item>, 'items'> & {
  query: UseQueryResult<Item[]>;
  empty: ReactNode;
};

/** A whole list in a card, or what stands for it while it is loading, has failed or is empty. */
export function TableCard<Item>({ query, empty, ...table }: TableCardProps<Item>): ReactNode {
  return (
    <Card>
      <Loaded query={query}>
        {(items) => (items.length === 0 ? empty : <Table items={items} {...table} />)}
      </Loaded>
    </Card>
  );
}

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
