import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Loaded } from './feedback';
import { Card } from './page';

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
