import { type ASTNode, Environment, ParseError } from '@marcbachmann/cel-js';
import { InputError, type Problem } from '@tocsin/values';

export type Syntax = ASTNode;
export type SyntaxOf<Op extends Syntax['op']> = Extract<Syntax, { op: Op }>;
export type Literal = string | number | boolean | null;

const MAX_EXPRESSION_CHARS = 16_384;
const parser = new Environment({ limits: { maxDepth: 64, maxListElements: 4096 } });

/** Habits from other languages, which the parser would report only as a stray character. */
const HABITS: [RegExp, string][] = [
  [/[=!]==/, 'equality is written == and !=.'],
  [/(?<![=!<>])=(?!=)/, 'equality is written ==.'],
  [/(?<=^|[\s(])(and|or|not)(?=[\s(])/i, 'write &&, || and ! for "and", "or" and "not".'],
];

const STRING_LITERAL = /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"/gs;

/** Where an expression stands: its path in the rule, and how far into that text it begins. */
export class Place {
  constructor(
    readonly path: string,
    private readonly offset = 0,
  ) {}

  columnOf(position: number): number {
    return this.offset + position + 1;
  }

  problem(position: number, message: string): Problem {
    return { path: this.path, column: this.columnOf(position), message };
  }

  error(position: number, message: string): InputError {
    return new InputError([this.problem(position, message)]);
  }
}

export function parse(source: string, place: Place): Syntax {
  if (source.trim() === '') throw place.error(0, 'the expression is empty.');
  if (source.length > MAX_EXPRESSION_CHARS) {
    throw place.error(
      0,
      `an expression may have ${MAX_EXPRESSION_CHARS} characters. Put long lists in a table.`,
    );
  }
  try {
    return parser.parse(source).ast;
  } catch (error) {
    // The parser's depth limit misses some chains, such as thousands of `!`.
    if (error instanceof RangeError) throw place.error(0, 'the expression is nested too deeply.');
    if (!(error instanceof ParseError)) throw error;
    const code = source.replace(STRING_LITERAL, (literal) => '_'.repeat(literal.length));
    for (const [habit, advice] of HABITS) if (habit.test(code)) throw place.error(code.search(habit), advice);
    const summary = error.summary.replace('Unexpected token: EOF', 'the expression ends too early');
    const sentence = `${summary.charAt(0).toLowerCase()}${summary.slice(1)}.`;
    throw place.error(error.range?.start ?? 0, sentence);
  }
}

/** A node's own text. The parser's ranges leave out parentheses at either end, so these are put back. */
export function textOf(node: Syntax): string {
  const text = node.input.slice(node.start, node.end);
  let [open, unopened] = [0, 0];
  for (const char of text.replace(STRING_LITERAL, '')) {
    if (char === '(') open++;
    else if (char === ')' && open > 0) open--;
    else if (char === ')') unopened++;
  }
  return '('.repeat(unopened) + text + ')'.repeat(open);
}

/** The value of a literal, with its sign; undefined for anything else. Long integers are text, as in events. */
export function literalOf(node: Syntax): Literal | undefined {
  const negated = node.op === '-_';
  const inner = negated ? node.args : node;
  if (inner.op !== 'value' || inner.args instanceof Uint8Array) return undefined;
  const value = typeof inner.args === 'object' && inner.args !== null ? inner.args.value : inner.args;
  if (typeof value === 'bigint') {
    const integer = negated ? -value : value;
    return Number.isSafeInteger(Number(integer)) ? Number(integer) : String(integer);
  }
  if (negated) return typeof value === 'number' ? -value : undefined;
  return value;
}

/** The values of a list of literals; undefined for anything else. */
export function literalsOf(node: Syntax): Literal[] | undefined {
  const values = node.op === 'list' ? node.args.map(literalOf) : [undefined];
  return values.every((value) => value !== undefined) ? values : undefined;
}

/** `a.b['c']` as the root `a` and the names `b` and `c`, each with its position. */
export function pathOf(node: Syntax): { root: Syntax; names: string[]; positions: number[] } {
  const names: string[] = [];
  const positions: number[] = [];
  let root = node;
  while (root.op === '.' || root.op === '[]') {
    const name = root.op === '.' ? root.args[1] : literalOf(root.args[1]);
    if (typeof name !== 'string') break;
    names.unshift(name);
    positions.unshift(root.op === '.' ? root.pos : root.args[1].start);
    root = root.args[0];
  }
  return { root, names, positions };
}

/** `f(a, b)` and `a.f(b)` are the same call. */
export function callOf(node: Syntax): { name: string; operands: Syntax[] } | undefined {
  if (node.op === 'call') return { name: node.args[0], operands: node.args[1] };
  if (node.op === 'rcall') return { name: node.args[0], operands: [node.args[1], ...node.args[2]] };
  return undefined;
}

/** The operands of a chain of one operator: `a && b && c` gives three. */
export function chainOf(node: Syntax, op: '&&' | '||'): Syntax[] {
  return node.op === op ? node.args.flatMap((operand) => chainOf(operand, op)) : [node];
}
