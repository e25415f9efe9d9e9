import stringWidth from 'string-width';
import type { Line, Style } from './output';
import { safeText } from './safe-text';

export type Cell = string | [Style, string];

/** One long value must not push every later row to the right. */
const MAX_COLUMN_WIDTH = 40;

/** Lays out rows that arrive over time: the header comes with the first, and columns only grow. */
export class Table {
  private readonly widths: number[] = [];

  constructor(private readonly header: string[]) {}

  layOut(rows: Cell[][]): Line[] {
    if (rows.length === 0) return [];
    const all = this.widths.length > 0 ? rows : [this.header.map((name): Cell => ['bold', name]), ...rows];
    const measured = all.map((row) => row.slice(0, -1).map(widthOf));
    for (const row of measured) {
      for (const [at, width] of row.entries()) {
        this.widths[at] = Math.max(this.widths[at] ?? 0, Math.min(width, MAX_COLUMN_WIDTH));
      }
    }
    return all.map((row, index) =>
      row.flatMap((cell, at) => {
        const width = measured[index]![at];
        return width === undefined ? [cell] : [cell, ' '.repeat(2 + Math.max(0, this.widths[at]! - width))];
      }),
    );
  }
}

function widthOf(cell: Cell): number {
  const text = typeof cell === 'string' ? cell : cell[1];
  // Measuring is slow, and most text is ASCII.
  return /^[ -~]*$/.test(text) ? text.length : stringWidth(safeText(text));
}
