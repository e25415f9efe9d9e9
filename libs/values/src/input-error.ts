/** One thing wrong with, or risky about, a user's input. */
export interface Problem {
  /** Such as `pattern[1].where` or `line 12`; empty for the input as a whole. */
  path: string;
  /** Counted from 1, within the text that `path` names. */
  column?: number;
  message: string;
}

/** Input that cannot be used. `tooLarge` marks input that is well formed but past a size limit. */
export class InputError extends Error {
  override readonly name = 'InputError';

  constructor(
    readonly problems: Problem[],
    readonly reason: 'invalid' | 'tooLarge' = 'invalid',
  ) {
    super(problems.map(describe).join('\n'));
  }

  static at(path: string, message: string): InputError {
    return new InputError([{ path, message }]);
  }

  /** The same error, for input that was found at `prefix` inside something larger. */
  under(prefix: string): InputError {
    return new InputError(
      this.problems.map((problem) => problemUnder(prefix, problem)),
      this.reason,
    );
  }
}

export function problemUnder(prefix: string, problem: Problem): Problem {
  return {
    ...problem,
    path: /^(\[|$)/.test(problem.path) ? prefix + problem.path : `${prefix}.${problem.path}`,
  };
}

/** Runs a check of the part of some input that is at `prefix`. */
export function under<Result>(prefix: string, check: () => Result): Result {
  try {
    return check();
  } catch (error) {
    throw error instanceof InputError ? error.under(prefix) : error;
  }
}

function describe({ path, column, message }: Problem): string {
  const place = [path, column === undefined ? '' : `column ${column}`].filter(Boolean).join(', ');
  return place ? `${place}: ${message}` : message;
}

/** `['pattern', 1, 'where']` as `pattern[1].where`. */
export function formatPath(segments: readonly PropertyKey[]): string {
  return segments
    .map((segment, at) => (typeof segment === 'number' ? `[${segment}]` : (at ? '.' : '') + String(segment)))
    .join('');
}

/** Gathers the problems of several checks, so that one answer can list them all. */
export class ProblemList {
  private readonly problems: Problem[] = [];

  /** The result of `work`, or undefined if it found a problem. */
  attempt<Result>(work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.problems.push(...error.problems);
      return undefined;
    }
  }

  toError(): InputError {
    return new InputError(this.problems);
  }

  throwIfAny(): void {
    if (this.problems.length > 0) throw this.toError();
  }
}
