import { type Document, isAlias, isMap, isNode, isScalar, isSeq, type Node, type Scalar } from 'yaml';

interface Step {
  /** What to point at: a field's name, or a list's item. */
  label: unknown;
  value: unknown;
  rest: string;
}

/** Follows `path` through a parsed document as far as it leads, and gives that place in `text`. */
export function findOffset(text: string, document: Document, path: string, column?: number): number {
  let step: Step = { label: document.contents, value: document.contents, rest: path };
  while (step.rest !== '') {
    const next = descend(isAlias(step.value) ? step.value.resolve(document) : step.value, step.rest);
    if (!next) return startOf(step.label);
    step = next;
  }
  return column !== undefined && isScalar(step.value)
    ? offsetWithin(text, step.value, column)
    : startOf(step.label);
}

function descend(node: unknown, path: string): Step | undefined {
  if (isSeq(node)) {
    const [, index, rest = ''] = /^\[(\d+)\]\.?(.*)$/s.exec(path) ?? [];
    const item = node.items[Number(index)];
    return item === undefined ? undefined : { label: item, value: item, rest };
  }
  // A name may itself contain dots, so the path is matched against the names rather than split.
  for (const { key, value } of isMap(node) ? node.items : []) {
    const name = String(isScalar(key) ? key.value : key);
    if (path.startsWith(name) && /^($|[.[])/.test(path.slice(name.length))) {
      return { label: key, value, rest: path.slice(name.length).replace(/^\./, '') };
    }
  }
  return undefined;
}

function startOf(node: unknown): number {
  return isNode(node) ? ((node as Node).range?.[0] ?? 0) : 0;
}

/** Quotes, escapes and folded lines shift a value against its source, so the two are walked side by side. */
function offsetWithin(text: string, scalar: Scalar, column: number): number {
  const [start, end] = scalar.range ?? [0, 0];
  const value = String(scalar.value);
  let offset = scalar.type === 'PLAIN' ? start : start + 1;
  if (scalar.type?.startsWith('BLOCK')) offset = text.indexOf('\n', start);
  for (let at = 0; at < Math.min(column, value.length); at++) {
    const found = /\s/.test(value[at]!) ? -1 : text.indexOf(value[at]!, offset);
    if (found < 0 || found >= end) continue;
    if (at === column - 1) return found;
    offset = found + 1;
  }
  return offset;
}
