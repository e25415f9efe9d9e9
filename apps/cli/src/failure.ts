/** Ends the command with the error's message. */
export function reportFailure(error: unknown): void {
  process.stderr.write(`tocsin: ${error instanceof Error ? error.message : String(error)}\n`);
  process.exitCode = 1;
}
