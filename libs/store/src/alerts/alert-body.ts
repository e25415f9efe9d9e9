import type { Alert } from '@tocsin/engine';

/** Four times this took 17 s to store on a busy machine, and a commit that always times out stops its stream. */
const MAX_BODY_CHARACTERS = 64 * 1024 * 1024;

/** So few events of the largest size still fit, and are not measured. */
const FEW_EVENTS = 250;

const MAX_MESSAGE_CHARACTERS = 10_000;

/** The alert as JSON; undefined if that is too large to store. */
export function wholeBody(alert: Alert): string | undefined {
  if (hasTooManyCharacters(Object.values(alert.steps))) return undefined;
  try {
    const body = JSON.stringify(alert);
    return body.length <= MAX_BODY_CHARACTERS ? body : undefined;
  } catch (error) {
    // Longer than any string can be.
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** With no output, and only the first and last event of each step. */
export function truncatedBody(alert: Alert): string {
  const ends = Object.entries(alert.steps).map(
    ([step, events]) =>
      [step, events.filter((_, index) => index === 0 || index === events.length - 1)] as const,
  );
  const message = alert.message.slice(0, MAX_MESSAGE_CHARACTERS);
  return JSON.stringify({ ...alert, message, output: {}, steps: Object.fromEntries(ends), truncated: true });
}

/** Stops at the limit, since writing out all of a huge alert would leave the transaction idle for too long. */
function hasTooManyCharacters(steps: object[][]): boolean {
  if (steps.reduce((count, events) => count + events.length, 0) <= FEW_EVENTS) return false;
  let characters = 0;
  return steps.flat().some((event) => (characters += JSON.stringify(event).length) > MAX_BODY_CHARACTERS);
}
