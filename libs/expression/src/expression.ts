import type { JsonObject } from '@tocsin/values';
import { Generator } from './generator';
import { Names } from './names';
import { WORK_LIMIT } from './operators';
import { type Evaluate, Program } from './program';
import { bareScope } from './scope';
import { literalOf, parse, Place, type Syntax } from './syntax';
import type { Reads, Vocabulary } from './vocabulary';

export interface Expression {
  /** Never throws. */
  readonly evaluate: Evaluate;
  readonly source: string;
  readonly path: string;
  readonly vocabulary: Vocabulary;
  readonly reads: Reads;
}

/** `kept` is for a result that is written out, whose whole size must then fit the budget. */
export function compileExpression(
  source: string,
  vocabulary: Vocabulary,
  path: string,
  use: 'tested' | 'kept' = 'tested',
): Expression {
  const place = new Place(path);
  const node = parse(source, place);
  const { evaluate, reads } = compileSyntax(node, vocabulary, place, use);
  if (use === 'tested' && typeof literalOf(node) === 'string') {
    const message = 'the quotes around this make it text, which never holds. Remove them.';
    reads.doubts.push(place.problem(node.start, message));
  }
  return { evaluate, reads, source, path, vocabulary };
}

export function compileSyntax(
  node: Syntax,
  vocabulary: Vocabulary,
  place: Place,
  use: 'tested' | 'kept',
): Pick<Expression, 'evaluate' | 'reads'> {
  const program = new Program();
  const names = new Names(vocabulary, place, program);
  const code = new Generator(names, place, program).value(node);
  const overLimit = place.problem(node.start, `it took more than ${WORK_LIMIT} operations, and gave null.`);
  return {
    evaluate: program.finish(use === 'kept' ? `chargeValue(${code})` : code, overLimit),
    reads: names.reads,
  };
}

/** The filter of a webhook or silence. `now()` and `time(alert)` are the alert's time. */
export function compileFilter(source: string, subject: 'alert'): (value: JsonObject) => boolean {
  const { evaluate } = compileExpression(source, { subject }, '');
  return (alert) =>
    evaluate(bareScope(alert, typeof alert.time === 'string' ? Date.parse(alert.time) : 0)) === true;
}
