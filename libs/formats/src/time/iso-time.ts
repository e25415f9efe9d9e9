import { dayStartMs, timeOfDayMs } from './calendar';
import type { TimeOptions } from './time-options';
import { fromWallClock } from './zone';

const [PLUS, MINUS, DOT, COLON, SPACE, LETTER_T, LETTER_Z] = [0x2b, 0x2d, 0x2e, 0x3a, 0x20, 0x54, 0x5a];

/**
 * `2024-03-04T10:15:00`, with or without a fraction and `Z` or `+01:00`; NaN for anything else. Nearly
 * all times look like this, and reading them by position is several times quicker than `Date.parse`.
 */
export function readIsoTime(text: string, options: TimeOptions): number {
  const { length } = text;
  if (length < 19 || text.charCodeAt(4) !== MINUS || text.charCodeAt(7) !== MINUS) return NaN;
  if (text.charCodeAt(13) !== COLON || text.charCodeAt(16) !== COLON) return NaN;
  if (text.charCodeAt(10) !== LETTER_T && text.charCodeAt(10) !== SPACE) return NaN;
  const wholeMs =
    dayStartMs(twoDigits(text, 0) * 100 + twoDigits(text, 2), twoDigits(text, 5), twoDigits(text, 8)) +
    timeOfDayMs(twoDigits(text, 11), twoDigits(text, 14), twoDigits(text, 17));

  let at = 19;
  let microseconds = 0;
  if (length > 20 && text.charCodeAt(at) === DOT) {
    for (let worth = 100_000; ++at < length; worth = (worth / 10) | 0) {
      const digit = text.charCodeAt(at) - 0x30;
      if (digit < 0 || digit > 9) break;
      microseconds += digit * worth;
    }
  }
  const utcMs = at === length ? fromWallClock(wholeMs, options) : wholeMs - offsetMs(text, at);
  return utcMs + microseconds / 1000;
}

function offsetMs(text: string, at: number): number {
  const mark = text.charCodeAt(at);
  if (mark === LETTER_Z) return text.length === at + 1 ? 0 : NaN;
  if ((mark !== PLUS && mark !== MINUS) || text.length !== at + 6 || text.charCodeAt(at + 3) !== COLON) {
    return NaN;
  }
  const sizeMs = timeOfDayMs(twoDigits(text, at + 1), twoDigits(text, at + 4), 0);
  return mark === PLUS ? sizeMs : -sizeMs;
}

/** No part of a time is negative. NaN would force the arithmetic into floating point. */
const NOT_DIGITS = -1_000_000;

function twoDigits(text: string, at: number): number {
  const tens = text.charCodeAt(at) - 0x30;
  const ones = text.charCodeAt(at + 1) - 0x30;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? tens * 10 + ones : NOT_DIGITS;
}
