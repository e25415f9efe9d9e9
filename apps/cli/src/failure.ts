import { safeLines } from './terminal/safe-text';

export const EXIT = {
  /** The command worked, and the answer is no: a scenario failed, or alerts were raised under --fail-on-alert. */
  checkFailed: 1,
  badInput: 2,
  /** The service could not be reached, or refused. */
  service: 3,
} as const;

/** A failure that the user can act on; its message is all that they need to see. */
export class CommandError extends Error {
  constructor(
    message: string,
    readonly exitCode: number = EXIT.badInput,
  ) {
    super(message);
  }
}

export function reportFailure(error: unknown): void {
  const message = error instanceof Error ? error.message : String(error);
  process.stderr.write(`${safeLines(message).replace(/^/gm, 'tocsin: ')}\n`);
  process.exitCode = error instanceof CommandError ? error.exitCode : 1;
}
