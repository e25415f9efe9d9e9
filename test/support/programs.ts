import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const OTHER_NAMES: Record<string, string[]> = {
  chromium: ['chromium-browser', 'google-chrome'],
  'redis-server': ['valkey-server'],
};

export function findProgram(name: string): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return [name, ...(OTHER_NAMES[name] ?? [])]
    .flatMap((candidate) => folders.map((folder) => join(folder, candidate)))
    .find((path) => existsSync(path));
}

/** `describe`, if the program is on PATH. If not, the tests are skipped with a notice, or fail under CI. */
export function describeWith(program: string, name: string, tests: () => void): void {
  if (findProgram(program)) {
    describe(name, tests);
  } else if (process.env.CI) {
    it(name, () => {
      throw new Error(`${program} is not on PATH, and under CI no test may be skipped.`);
    });
  } else {
    process.stderr.write(`Skipping "${name}": ${program} is not on PATH.\n`);
    describe.skip(name, tests);
  }
}
