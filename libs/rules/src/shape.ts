import { didYouMean, formatPath, InputError, type Problem } from '@tocsin/values';
import { z } from 'zod';

const MAX_PROBLEMS = 20;
const MAX_NESTING = 32;
const KINDS: Readonly<Record<string, string>> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'an object',
  record: 'an object',
};

/** Parses with a schema, and words what is wrong as an InputError that suggests the nearest name. */
export function checkShape<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const result = schema.safeParse(input, { error: wording });
  if (result.success) return result.data;
  throw new InputError(problemsOfAll(result.error.issues, []).slice(0, MAX_PROBLEMS));
}

/** Refuses a value nested so deeply that a recursive walk could overflow the stack. */
export function checkNesting(value: unknown, levels = MAX_NESTING): void {
  if (typeof value !== 'object' || value === null) return;
  if (levels === 0) throw InputError.at('', `it is nested more than ${MAX_NESTING} deep.`);
  for (const inner of Object.values(value)) checkNesting(inner, levels - 1);
}

function wording(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case 'unrecognized_keys': {
      const known = issue.inst instanceof z.ZodObject ? Object.keys(issue.inst.shape) : [];
      const hint = (key: string): string => didYouMean(key, known) || ` The fields are ${known.join(', ')}.`;
      // One line for each key; `problemsOf` gives each its own path.
      return issue.keys.map((key) => `there is no field ${JSON.stringify(key)}.${hint(key)}`).join('\n');
    }
    case 'invalid_value': {
      const values = issue.values.map(String);
      const hint = typeof issue.input === 'string' ? didYouMean(issue.input, values) : '';
      return `expected ${values.length > 1 ? 'one of ' : ''}${values.join(', ')}.${hint}`;
    }
    case 'invalid_type': {
      if (issue.input === undefined) return 'this field is required.';
      if (issue.expected === 'array' && typeof issue.input === 'string')
        return 'expected a list. Put it in [brackets].';
      const unquoted = issue.expected === 'string' && typeof issue.input !== 'object';
      return `expected ${KINDS[issue.expected] ?? issue.expected}.${unquoted ? ' Put it in quotes.' : ''}`;
    }
    case 'too_small':
      return issue.origin !== 'number' && issue.minimum === 1
        ? 'must not be empty.'
        : `must be at least ${sizeOf(issue.minimum, issue.origin)}.`;
    case 'too_big':
      return `must be at most ${sizeOf(issue.maximum, issue.origin)}.`;
    default:
      return undefined;
  }
}

function sizeOf(amount: number | bigint, origin: string): string {
  return String(amount) + (origin === 'string' ? ' characters' : origin === 'array' ? ' items' : '');
}

/** A misspelt field comes first, since it is usually why another is missing. */
function problemsOfAll(issues: z.core.$ZodIssue[], prefix: PropertyKey[]): Problem[] {
  const rank = ({ code }: z.core.$ZodIssue): number => (code === 'unrecognized_keys' ? 0 : 1);
  // Zod goes on to check the length of text that should have been a list.
  const wrongKinds = new Set(
    issues.filter(({ code }) => code === 'invalid_type').map(({ path }) => path.join()),
  );
  return issues
    .filter(({ code, path }) => code === 'invalid_type' || !wrongKinds.has(path.join()))
    .toSorted((a, b) => rank(a) - rank(b))
    .flatMap((issue) => problemsOf(issue, prefix));
}

function problemsOf(issue: z.core.$ZodIssue, prefix: PropertyKey[]): Problem[] {
  const path = [...prefix, ...issue.path];
  if (issue.code === 'unrecognized_keys') {
    const lines = issue.message.split('\n');
    return issue.keys.map((key, at) => ({
      path: formatPath([...path, key]),
      message: lines[at] ?? issue.message,
    }));
  }
  if (issue.code === 'invalid_key') return problemsOfAll(issue.issues, path);
  if (issue.code === 'invalid_union') {
    // The form that the user meant is the one that got past the value's kind.
    const meant =
      issue.errors.find((form) => !form.some(isWrongKindOrValue)) ??
      issue.errors.find((form) => form.some(({ message }) => message.includes('Did you mean')));
    if (meant) return problemsOfAll(meant, path);
  }
  return [{ path: formatPath(path), message: issue.message }];
}

function isWrongKindOrValue({ code, path }: z.core.$ZodIssue): boolean {
  return path.length === 0 && (code === 'invalid_type' || code === 'invalid_value');
}
