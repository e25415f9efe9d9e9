import { AmbiguousDayNumber, type EpochUnit } from './time-options';

/** In seconds this is the year 5138, and in milliseconds 1973. Each finer unit begins a thousand times higher. */
export const LEAST_MS = 1e11;

function unitBySize(size: number): EpochUnit {
  if (size < LEAST_MS) return 's';
  if (size < LEAST_MS * 1e3) return 'ms';
  return size < LEAST_MS * 1e6 ? 'us' : 'ns';
}

/** A spreadsheet counts days from 1900, with the time as a fraction. This spans 2000 to 2050. */
export function mayBeDayNumber(value: number): boolean {
  return value < 54_789 && value > 36_526;
}

export function readEpoch(value: number, declared: EpochUnit | undefined): number {
  if (declared === undefined && mayBeDayNumber(value) && Math.round(value * 1000) / 1000 !== value) {
    throw new AmbiguousDayNumber();
  }
  const unit = declared ?? unitBySize(Math.abs(value));
  if (unit === 'ms') return value;
  // Rounding to microseconds removes the error of a binary fraction, which could cross a deadline.
  if (unit === 's') return Number.isInteger(value) ? value * 1000 : Math.round(value * 1e6) / 1000;
  return (unit === 'us' ? value : Math.floor(value / 1000)) / 1000;
}

/** NaN unless the text is a number. Nanoseconds are too long for a double, so they are cut as text. */
export function readEpochText(text: string, unit: EpochUnit | undefined): number {
  if (!/^-?\d+(?:[.,]\d+)?$/.test(text)) return NaN;
  const value = Number(text.replace(',', '.'));
  const isLongNs = (unit ?? unitBySize(Math.abs(value))) === 'ns' && /^\d{16,}$/.test(text);
  return isLongNs ? Number(text.slice(0, -3)) / 1000 : readEpoch(value, unit);
}
