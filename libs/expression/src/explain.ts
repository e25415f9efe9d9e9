import type { JsonValue } from '@tocsin/values';
import { compileSyntax, type Expression } from './expression';
import { MACROS } from './generator';
import type { Evaluate } from './program';
import type { Scope } from './scope';
import { callOf, chainOf, literalOf, literalsOf, parse, Place, type Syntax, textOf } from './syntax';

/** The part of a condition that did not hold, and what its operands were. */
export interface FailedCondition {
  expression: string;
  values: Record<string, JsonValue>;
}

interface Part {
  text: string;
  evaluate: Evaluate;
}

/** Compiled on first use, so that a rule which is never explained pays nothing. */
const conjuncts = new WeakMap<Expression, (Part & { operands: Part[] })[]>();

/** The first `&&` part of a failed condition that is not true. */
export function explainFailure(condition: Expression, scope: Scope): FailedCondition {
  if (!conjuncts.has(condition)) {
    const place = new Place(condition.path);
    const part = (node: Syntax): Part => ({
      text: textOf(node),
      evaluate: compileSyntax(node, condition.vocabulary, place, 'kept').evaluate,
    });
    const nodes = chainOf(parse(condition.source, place), '&&');
    conjuncts.set(
      condition,
      nodes.map((node) => ({ ...part(node), operands: operandsOf(node).map(part) })),
    );
  }
  const failed = conjuncts.get(condition)!.find((conjunct) => conjunct.evaluate(scope) !== true);
  return {
    expression: failed?.text ?? condition.source,
    values: Object.fromEntries((failed?.operands ?? []).map(({ text, evaluate }) => [text, evaluate(scope)])),
  };
}

/** The values that decide a test, leaving out those that are written in it. */
function operandsOf(node: Syntax): Syntax[] {
  const varies = (operand: Syntax): boolean => literalOf(operand) === undefined && !literalsOf(operand);
  switch (node.op) {
    case '&&':
    case '||':
      return chainOf(node, node.op).flatMap(operandsOf);
    case '!_':
      return operandsOf(node.args);
    case '==':
    case '!=':
    case '<':
    case '<=':
    case '>':
    case '>=':
      return node.args.filter(varies);
    case 'in':
      return [node.args[0]].filter(varies);
    case 'call':
    case 'rcall': {
      const { name, operands } = callOf(node)!;
      const bindsVariable = Object.hasOwn(MACROS, name);
      return (bindsVariable ? operands.slice(0, 1) : operands).filter(varies);
    }
    default:
      return [node].filter(varies);
  }
}
