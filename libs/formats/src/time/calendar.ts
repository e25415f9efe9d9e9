export const DAY_MS = 86_400_000;

const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
const DAYS_BEFORE_1970 = 719_162;

/** The start of a day in epoch milliseconds; NaN for a day that does not exist, which `Date.UTC` would roll over. */
export function dayStartMs(year: number, month: number, day: number): number {
  if (!(year >= 1 && month >= 1 && month <= 12)) return NaN;
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  if (!(day >= 1 && day <= DAYS_IN_MONTH[month - 1]! + (isLeap && month === 2 ? 1 : 0))) return NaN;
  const past = year - 1;
  const leapDays = (past >> 2) - ((past / 100) | 0) + ((past / 400) | 0) + (isLeap && month > 2 ? 1 : 0);
  return (past * 365 + leapDays + DAYS_BEFORE_MONTH[month - 1]! + day - 1 - DAYS_BEFORE_1970) * DAY_MS;
}

/** NaN for a time that no clock shows. ISO 8601 allows 24:00:00 and a leap second. */
export function timeOfDayMs(hour: number, minute: number, second: number): number {
  if (hour < 0 || minute < 0 || second < 0) return NaN;
  const exists = (hour <= 23 && minute <= 59 && second <= 60) || (hour === 24 && minute + second === 0);
  return exists ? ((hour * 60 + minute) * 60 + second) * 1000 : NaN;
}
