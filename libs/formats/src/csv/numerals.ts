import { fitsDouble } from '../json/parse-json';
import type { DecimalMark } from '../read-options';

/** Longer text is no number that a person or a spreadsheet wrote. */
const MAX_NUMERAL_LENGTH = 40;
const WITH_POINT = /^-?(?:0|[1-9]\d*|[1-9]\d{0,2}(?:[, ']\d{3})+|(?=\.))(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
const WITH_COMMA = /^-?(?:0|[1-9]\d*|[1-9]\d{0,2}(?:[. ']\d{3})+)(?:,\d+)?(?:[eE][+-]?\d+)?$/;
/** Digits that name something: an IPv4 address, or a telephone number. */
const IDENTIFIER = /^\d+(?:\.\d+){3}$|^\+[\d ]{7,}$/;

/** What a cell is worth under each decimal mark. `1,234` has two readings, `1,5` one, and `007` none. */
export type Readings = Partial<Record<DecimalMark, number>>;

export function readNumeral(cell: string): Readings {
  if (cell.length > MAX_NUMERAL_LENGTH || IDENTIFIER.test(cell)) return {};
  const numeral = cell
    .normalize('NFKC')
    .replace('\u2212', '-')
    .replaceAll('\u2019', "'")
    .replace(/^\+(?=\d)/, '')
    .replace(/^\((.+)\)$|^(.+)-$/, '-$1$2');
  return {
    '.': WITH_POINT.test(numeral) ? exactly(numeral.replace(/[, ']/g, '')) : undefined,
    ',': WITH_COMMA.test(numeral) ? exactly(numeral.replace(/[. ']/g, '').replace(',', '.')) : undefined,
  };
}

export function isNumeral(cell: string): boolean {
  const readings = readNumeral(cell);
  return (readings['.'] ?? readings[',']) !== undefined;
}

/** The decimal mark that these cells prove, unless they prove none or both. */
export function provenMark(cells: readonly string[]): DecimalMark | undefined {
  const readings = cells.map(readNumeral);
  const point = readings.some((cell) => cell['.'] !== undefined && cell[','] === undefined);
  const comma = readings.some((cell) => cell[','] !== undefined && cell['.'] === undefined);
  if (point === comma) return undefined;
  return point ? '.' : ',';
}

function exactly(literal: string): number | undefined {
  return fitsDouble(literal) ? Number(literal) : undefined;
}
