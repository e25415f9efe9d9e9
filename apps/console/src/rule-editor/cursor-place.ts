import { isPair, isSeq, parseDocument, visit } from 'yaml';

const MARK = 'tocsinCursor';

/** What is being typed, and where in the document. */
export interface CursorPlace {
  kind: 'field' | 'value';
  /** Of the object that the field is in, or of the value. Every list index is 0. */
  path: (string | 0)[];
}

/**
 * Half-typed YAML has no reliable structure, so the word from `from` to `to` is replaced by a mark that
 * makes it whole, and the mark is looked for. At the start of a line it is tried as a field first.
 */
export function placeOf(text: string, from: number, to: number): CursorPlace | undefined {
  const [before, after] = [text.slice(0, from), text.slice(to)];
  const line = before.slice(before.lastIndexOf('\n') + 1);
  if (/^\s*(-\s+)*$/.test(line)) {
    const asField = find(before + MARK + (after.startsWith(':') ? '' : ': 0') + after);
    if (asField?.kind === 'field') return asField;
  }
  return find(before + MARK + after);
}

function find(text: string): CursorPlace | undefined {
  let place: CursorPlace | undefined;
  visit(parseDocument(text), {
    Scalar(role, { value }, ancestors) {
      if (!String(value).includes(MARK)) return undefined;
      const path = ancestors.flatMap((node): CursorPlace['path'] =>
        isPair(node) ? [String(node.key)] : isSeq(node) ? [0] : [],
      );
      place = role === 'key' ? { kind: 'field', path: path.slice(0, -1) } : { kind: 'value', path };
      return visit.BREAK;
    },
  });
  return place;
}
