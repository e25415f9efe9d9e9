import type { Engine, OpenPartial } from '@tocsin/engine';
import type { Answers, Question } from '@tocsin/store';

/** An answer travels through Postgres's queue of notifications, which everyone shares. */
const MAX_PARTIALS_CHARS = 2 * 1024 * 1024;

export function answerOf(engine: Engine, question: Question): Answers[keyof Answers] {
  switch (question.kind) {
    case 'stats':
      return engine.stats(question.ruleId) ?? null;
    case 'partials':
      return withinSize(engine.partials(question.ruleId, question));
    case 'snapshot':
      return null;
  }
}

function withinSize(partials: OpenPartial[]): Answers['partials'] {
  let chars = 0;
  const overflow = partials.findIndex(
    (partial) => (chars += JSON.stringify(partial).length) > MAX_PARTIALS_CHARS,
  );
  return overflow < 0 ? { partials, cut: false } : { partials: partials.slice(0, overflow), cut: true };
}
