import type { JsonValue } from '@tocsin/values';
import { inspectValue } from './inspect-value';
import { syntaxError, type TextPosition } from './syntax-error';

/** `JSON.parse`, except that a number it would spoil keeps its digits, as text, and errors give their place. */
export function parseJson(text: string): JsonValue {
  return parseJsonAt(text.replace(/^\uFEFF/, ''), { line: 1, column: 1 });
}

export function parseJsonAt(json: string, start: TextPosition): JsonValue {
  const value = parseOrExplain(json, start);
  return inspectValue([value]) === 'plain' ? value : (JSON.parse(quoteHugeNumbers(json)) as JsonValue);
}

/** `start` is where `json` begins in the whole input. */
export function parseOrExplain(json: string, start: TextPosition): JsonValue {
  try {
    return JSON.parse(json) as JsonValue;
  } catch {
    throw syntaxError(json, start);
  }
}

/** A double holds this number, unless it is an integer past 2^53 or overflows. */
export function fitsDouble(literal: string): boolean {
  const size = Math.abs(Number(literal));
  return size <= Number.MAX_SAFE_INTEGER || (size < Infinity && /[.eE]/.test(literal));
}

/** Puts quotes around the numbers in valid JSON that do not fit a double. */
export function quoteHugeNumbers(json: string): string {
  const token = /"|-?\d[\d.eE+-]*/g;
  let quoted = '';
  let copiedTo = 0;
  for (let found = token.exec(json); found; found = token.exec(json)) {
    if (found[0] === '"') {
      token.lastIndex = endOfString(json, found.index);
    } else if (!fitsDouble(found[0])) {
      quoted += `${json.slice(copiedTo, found.index)}"${found[0]}"`;
      copiedTo = token.lastIndex;
    }
  }
  return quoted + json.slice(copiedTo);
}

const BACKSLASH = 0x5c;

/** The offset after the string that opens at `start`; the text's length if it never closes. */
export function endOfString(json: string, start: number): number {
  for (let quote = json.indexOf('"', start + 1); quote >= 0; quote = json.indexOf('"', quote + 1)) {
    let backslashes = 0;
    while (json.charCodeAt(quote - backslashes - 1) === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return quote + 1;
  }
  return json.length;
}
