import { isNumeral } from './numerals';
import { sampleRows } from './rows';

/** Where several fit equally well, the earlier wins: commas also turn up in numbers and in prose. */
const DELIMITERS = ['\t', ';', ',', '|'];
const MAX_ROWS_ABOVE_HEADER = 30;
const DATE = /^\d{1,4}[-/.]\d\d?[-/.]\d{1,4}(?!\d)/;
const DELIMITER_LINE = /^"?sep=([^"\n])"?\n/i;

export interface Layout {
  delimiter: string;
  headerLine: number;
  names: string[];
  /** The sample's rows below the header. */
  rows: string[][];
}

/** Finds the delimiter and the header from the first lines of a file. */
export function findLayout(sample: string, declaredDelimiter: string | undefined): Layout {
  const known = declaredDelimiter ?? DELIMITER_LINE.exec(sample)?.[1];
  const trials = (known ? [known] : DELIMITERS).map((delimiter) => {
    const { rows, lines } = sampleRows(sample, delimiter);
    return { delimiter, rows, lines, ...commonestWidth(rows) };
  });
  const { delimiter, rows, lines, width } = trials.reduce((best, trial) =>
    trial.count > best.count ? trial : best,
  );
  const header = Math.max(0, findHeader(rows, width));
  return { delimiter, headerLine: lines[header]!, names: rows[header] ?? [], rows: rows.slice(header + 1) };
}

/** A row that cannot be a header, because it holds a date or is mostly numbers. */
export function looksLikeData(cells: string[]): boolean {
  return cells.some((cell) => DATE.test(cell)) || cells.filter(isNumeral).length * 2 > filled(cells);
}

/** A row such as `,°C,kg`, with words where the rows below have a date and numbers. As an event it would have no time. */
export function looksLikeUnits(cells: string[], below: string[] = []): boolean {
  return (
    !cells.some(isValue) &&
    below.some((cell) => DATE.test(cell)) &&
    below.some((cell, at) => isNumeral(cell) && cells[at])
  );
}

/** The number of cells that most rows have, among those that the delimiter splits at all. */
function commonestWidth(rows: string[][]): { width: number; count: number } {
  const counts = new Map<number, number>();
  let commonest = { width: 1, count: 0 };
  for (const { length: width } of rows) {
    const count = (counts.get(width) ?? 0) + 1;
    counts.set(width, count);
    if (width > 1 && count > commonest.count) commonest = { width, count };
  }
  return commonest;
}

/** The first row that is not a title, unless a row below it shows it to be part of a preamble. */
function findHeader(rows: string[][], width: number): number {
  const isTitle = (cells: string[]): boolean =>
    /^(```|# |sep=)/i.test(cells[0]!) || (width > 1 && filled(cells) === 1 && cells[0] !== '');
  let header = rows.findIndex((cells) => filled(cells) > 0 && !isTitle(cells));
  if (header < 0) return rows.findIndex((cells) => filled(cells) > 0);
  for (let at = header + 1; at < Math.min(rows.length - 1, MAX_ROWS_ABOVE_HEADER); at++) {
    const cells = rows[at]!;
    if (cells.length < width || cells.some(isValue) || isTitle(cells)) continue;
    if (isPreamble(rows.slice(header, at), cells, rows[at + 1]!.some(isValue))) header = at;
  }
  return header;
}

/** Group names and export details are narrower than the table, or are pairs that a blank row sets apart from it. */
function isPreamble(above: string[][], names: string[], valuesFollow: boolean): boolean {
  const widest = Math.max(...above.map(filled));
  const setApart = filled(above.at(-1)!) === 0;
  if (widest < filled(names)) return valuesFollow || setApart || widest * 2 <= filled(names);
  const arePairs = widest === 2 && above.every((cells) => !isValue(cells[0]!));
  return arePairs && setApart && valuesFollow && filled(names) === 2;
}

function isValue(cell: string): boolean {
  return DATE.test(cell) || isNumeral(cell);
}

function filled(cells: string[]): number {
  return cells.filter(Boolean).length;
}
