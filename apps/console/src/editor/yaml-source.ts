import type { Diagnostic } from '@codemirror/lint';
import {
  type Document,
  isMap,
  isNode,
  isScalar,
  isSeq,
  type Node,
  parseDocument,
  type Scalar,
  visit,
} from 'yaml';
import type { Problem } from '../api/client';

export interface Span {
  from: number;
  to: number;
}

/** YAML text, what it means, and where each part of that is written. */
export interface YamlSource {
  text: string;
  document: Document;
  /** Undefined if there are errors. */
  value: unknown;
  errors: Diagnostic[];
}

const UNQUOTED_EXPRESSION = /\b(?:filter|where|until|having|each|message): +[^\s'"|>]/;

/** It gives only the first error, since those after it mostly follow from it. */
export function readYaml(text: string): YamlSource {
  const document = parseDocument(text, { prettyErrors: false });
  const failure = (message: string, from: number, to: number): YamlSource => {
    const errors: Diagnostic[] = [{ severity: 'error', message, from, to: Math.min(to, text.length) }];
    return { text, document, value: undefined, errors };
  };
  // An unknown tag is only a warning to YAML, but `where: !event.ok && event.n > 1` would lose its start.
  const error = document.errors[0] ?? document.warnings.find(({ code }) => code === 'TAG_RESOLVE_FAILED');
  if (error) {
    const line = text.split('\n')[lineOf(text, error.pos[0]) - 1] ?? '';
    const advice = UNQUOTED_EXPRESSION.test(line) ? '. Put all of the expression or message in quotes.' : '';
    return failure(error.message + advice, ...error.pos);
  }
  try {
    // Through JSON, which turns away an alias that contains itself.
    return { text, document, value: JSON.parse(JSON.stringify(document.toJS())), errors: [] };
  } catch (cause) {
    return failure((cause as Error).message, 0, 0);
  }
}

/** What the text means. Throws its first error, for an action that cannot go on without it. */
export function requireValue({ text, value, errors: [error] }: YamlSource): unknown {
  if (error) throw new Error(`Line ${lineOf(text, error.from)}: ${error.message}`);
  return value;
}

/**
 * Where a problem's path and column point. A path that leads nowhere gives the last field found on the
 * way.
 */
export function locate(
  source: YamlSource,
  { path, column, message }: Partial<Problem> & { path: string },
): Span {
  const { key, node, found } = descend(source.document, path);
  if (found && isScalar(node) && node.source && !message?.startsWith('there is no field')) {
    return column === undefined ? spanOf(node) : wordAt(source.text, offsetIn(source.text, node, column));
  }
  if (key) return spanOf(key);
  const { from, to } = node ? spanOf(node) : { from: 0, to: 0 };
  return { from, to: from + source.text.slice(from, to).search(/\n|$/) };
}

/** All the text of what `path` names, or undefined if it is not there. */
export function extentOf(source: YamlSource, path: string): Span | undefined {
  const { node, found } = descend(source.document, path);
  return found && node ? spanOf(node) : undefined;
}

export function hasComments({ document }: YamlSource): boolean {
  const parts: Pick<Node, 'comment' | 'commentBefore'>[] = [document];
  visit(document, { Node: (_, node) => void parts.push(node) });
  return parts.some(({ comment, commentBefore }) => Boolean(comment ?? commentBefore));
}

export function lineOf(text: string, offset: number): number {
  return text.slice(0, offset).split('\n').length;
}

function descend(document: Document, path: string): { key?: Node; node?: Node; found: boolean } {
  let key: Node | undefined;
  let node = document.contents ?? undefined;
  for (const segment of path.match(/[^.[\]]+/g) ?? []) {
    const pair = isMap(node) ? node.items.find((item) => String(item.key) === segment) : undefined;
    const child = isSeq(node) ? node.items[Number(segment)] : pair?.value;
    if (!pair && !child) return { key, node, found: false };
    key = isNode(pair?.key) ? pair.key : undefined;
    node = isNode(child) ? child : undefined;
  }
  return { key, node, found: true };
}

function spanOf(node: Node): Span {
  const [from, to] = node.range!;
  return { from, to };
}

/**
 * Quotes, escapes, indents and folded lines make a value differ from how it is written. They only add
 * characters or change blanks, so the value's other characters are found in the text in order.
 */
function offsetIn(text: string, scalar: Scalar, column: number): number {
  const { from, to } = spanOf(scalar);
  const isBlock = scalar.type?.startsWith('BLOCK');
  let offset = isBlock ? text.indexOf('\n', from) : scalar.type === 'PLAIN' ? from - 1 : from;
  for (const character of String(scalar.value).slice(0, column).replace(/\s/g, '')) {
    const found = text.indexOf(character, offset + 1);
    if (found >= 0 && found < to) offset = found;
  }
  return Math.max(from, offset);
}

function wordAt(text: string, from: number): Span {
  const length = /^\w*/.exec(text.slice(from))![0].length;
  return { from, to: Math.min(text.length, from + Math.max(1, length)) };
}
