import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const steps: (() => unknown)[] = [];

/** Runs after the file's last test, last added first. */
export function afterFile(step: () => unknown): void {
  steps.push(step);
}

export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'tocsin-test-'));
  afterFile(() => rmSync(folder, { recursive: true, force: true, maxRetries: 10 }));
  return folder;
}

afterAll(async () => {
  for (let step = steps.pop(); step; step = steps.pop()) await step();
});
