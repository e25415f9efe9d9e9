import { compileSyntax, type Expression } from './expression';
import type { Evaluate } from './program';
import { chainOf, type Literal, literalOf, literalsOf, parse, pathOf, Place, type Syntax } from './syntax';

/** A condition holds only if this field has one of these values. */
export interface EqualityTest {
  /** The same for the same field, however it is written. */
  field: string;
  read: Evaluate;
  values: Literal[];
}

interface Comparison {
  field: string;
  node: Syntax;
  values: Literal[];
}

/** The equality tests among a condition's `&&` parts. `whole` says that it has no other parts. */
export function equalityTests(condition: Expression): { tests: EqualityTest[]; whole: boolean } {
  const place = new Place(condition.path);
  const conjuncts = chainOf(parse(condition.source, place), '&&');
  const tests = conjuncts.flatMap((conjunct): EqualityTest[] => {
    const choices = chainOf(conjunct, '||').map(comparisonOf);
    const [first] = choices;
    if (!first || !choices.every((choice) => choice?.field === first.field)) return [];
    const { evaluate } = compileSyntax(first.node, condition.vocabulary, place, 'tested');
    return [{ field: first.field, read: evaluate, values: choices.flatMap((choice) => choice!.values) }];
  });
  return { tests, whole: tests.length === conjuncts.length };
}

function comparisonOf(node: Syntax): Comparison | undefined {
  if (node.op === 'in') return fieldAgainst(node.args[0], literalsOf(node.args[1]));
  if (node.op !== '==') return undefined;
  const [left, right] = node.args;
  const [field, literal] =
    literalOf(right) === undefined ? [right, literalOf(left)] : [left, literalOf(right)];
  return fieldAgainst(field, literal === undefined ? undefined : [literal]);
}

function fieldAgainst(node: Syntax, values: Literal[] | undefined): Comparison | undefined {
  const { root, names } = pathOf(node);
  return values && root.op === 'id' && root.args === 'event'
    ? { field: JSON.stringify(names), node, values }
    : undefined;
}
