import { InputError } from '@tocsin/values';

/** Both counted from 1. */
export interface TextPosition {
  line: number;
  column: number;
}

/** Where `offset` lies, in a text that begins at `start`. */
export function positionAt(text: string, offset: number, start: TextPosition): TextPosition {
  let { line } = start;
  let lineStart = 1 - start.column;
  for (let at = text.indexOf('\n'); at >= 0 && at < offset; at = text.indexOf('\n', at + 1)) {
    line++;
    lineStart = at + 1;
  }
  return { line, column: offset - lineStart + 1 };
}

export function errorAt({ line, column }: TextPosition, message: string): InputError {
  return new InputError([{ path: `line ${line}`, column, message }]);
}

/** For text that `JSON.parse` refused. Its own messages often lack a position, and differ between Node versions. */
export function syntaxError(json: string, start: TextPosition): InputError {
  const { offset, expected } = findFault(json);
  // What is missing after a value belongs at its end, not at the start of a later line.
  const at =
    offset === json.length || expected.startsWith('","') ? json.slice(0, offset).trimEnd().length : offset;
  return errorAt(positionAt(json, at, start), notJson(expected, json.slice(offset, offset + 20)));
}

export function notJson(expected: string, rest: string): string {
  const found = rest === '' ? 'the text ends' : `found ${JSON.stringify(/^.[^\r\n]*/s.exec(rest)![0])}`;
  return `this is not valid JSON: expected ${expected}, but ${found}.`;
}

const SPACE = /[ \t\r\n]*/y;
const LITERAL = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
// eslint-disable-next-line no-control-regex -- JSON forbids exactly these in a string
const STRING_PART = /[^"\\\u0000-\u001f]+|\\["\\/bfnrt]|\\u[\da-fA-F]{4}/y;

/** Follows the grammar, without recursion, as far as the text allows. */
function findFault(json: string): { offset: number; expected: string } {
  const closers: string[] = [];
  let offset = 0;
  const skip = (pattern: RegExp): boolean => {
    pattern.lastIndex = offset;
    if (!pattern.test(json)) return false;
    offset = pattern.lastIndex;
    return true;
  };
  const eat = (mark: string): boolean => {
    skip(SPACE);
    if (json[offset] !== mark) return false;
    offset++;
    return true;
  };
  const finishString = (): boolean => {
    while (skip(STRING_PART));
    return json[offset] === '"' && eat('"');
  };
  const badString = 'a closing quote (backslashes and control characters in text must be escaped)';

  for (;;) {
    if (closers.at(-1) === '}') {
      if (!eat('"')) return { offset, expected: 'a field name in double quotes' };
      if (!finishString()) return { offset, expected: badString };
      if (!eat(':')) return { offset, expected: '":"' };
    }
    const closer = eat('{') ? '}' : eat('[') ? ']' : undefined;
    if (closer && !eat(closer)) {
      closers.push(closer);
      continue;
    }
    if (!closer && eat('"')) {
      if (!finishString()) return { offset, expected: badString };
    } else if (!closer && !skip(LITERAL)) {
      return { offset, expected: 'a value' };
    }
    while (closers.length > 0 && eat(closers.at(-1)!)) closers.pop();
    if (closers.length === 0) skip(SPACE);
    if (closers.length === 0) return { offset, expected: 'nothing more' };
    if (!eat(',')) return { offset, expected: `"," or "${closers.at(-1)!}"` };
  }
}
