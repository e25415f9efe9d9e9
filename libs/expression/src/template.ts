import { compileSyntax, type Expression } from './expression';
import { toText } from './operators';
import type { Scope } from './scope';
import { parse, Place } from './syntax';
import type { Vocabulary } from './vocabulary';

export interface Template {
  render: (scope: Scope) => string;
  readonly expressions: Expression[];
}

/** Text with `{{ expression }}` in it. Lists and maps are written as JSON. */
export function compileTemplate(text: string, vocabulary: Vocabulary, path: string): Template {
  const pieces: (string | Expression)[] = [];
  let from = 0;
  for (let open = text.indexOf('{{'); open >= 0; open = text.indexOf('{{', from)) {
    const close = closingBraces(text, open + 2);
    if (close < 0) throw new Place(path).error(open, 'this {{ has no }} after it.');
    const source = text.slice(open + 2, close);
    const place = new Place(path, open + 2);
    const compiled = compileSyntax(parse(source, place), vocabulary, place, 'kept');
    pieces.push(text.slice(from, open), { ...compiled, source, path, vocabulary });
    from = close + 2;
  }
  pieces.push(text.slice(from));
  return {
    render: (scope) =>
      pieces.reduce<string>(
        (message, piece) => message + (typeof piece === 'string' ? piece : toText(piece.evaluate(scope))),
        '',
      ),
    expressions: pieces.filter((piece) => typeof piece !== 'string'),
  };
}

/** Braces inside a string or a map literal do not close the expression. */
function closingBraces(text: string, from: number): number {
  let depth = 0;
  let quote = '';
  for (let at = from; at < text.length; at++) {
    const char = text[at];
    if (quote) {
      if (char === '\\') at++;
      else if (char === quote) quote = '';
    } else if (char === "'" || char === '"') quote = char;
    else if (char === '{') depth++;
    else if (char === '}' && depth > 0) depth--;
    else if (text.startsWith('}}', at)) return at;
  }
  return -1;
}
