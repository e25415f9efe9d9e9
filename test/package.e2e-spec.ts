import { execFileSync } from 'node:child_process';
import { PROJECT_ROOT } from './support';

const PROGRAM = `
  const rule = Pattern.begin('a').where('event.n > 1').times(2).followedBy('b').within('1m').build();
  const matcher = createMatcher({ rules: [rule] });
  const alerts = [...matcher.push([{ n: 2 }, { n: 3 }, { n: 0 }]), ...matcher.finish()];
  console.log(JSON.stringify({ steps: alerts.map((alert) => alert.steps), loaded: Object.keys(require.cache) }));`;

// Inside its own folder, a package finds itself by name through its `exports`, as its users do.
it.each([
  ['commonjs', `const { createMatcher, Pattern } = require('tocsin');`],
  [
    'module',
    `import { createMatcher, Pattern } from 'tocsin';
     const require = (await import('node:module')).createRequire(import.meta.url);`,
  ],
])('works from a %s program, and loads no server or file parser', (type, opening) => {
  const printed = execFileSync(process.execPath, [`--input-type=${type}`], {
    cwd: PROJECT_ROOT,
    input: opening + PROGRAM,
  });
  const { steps, loaded } = JSON.parse(printed.toString());
  expect(steps).toEqual([{ a: [{ n: 2 }, { n: 3 }], b: [{ n: 0 }] }]);
  const packages = loaded.map((path: string) => /node_modules.([^/\\]+)/.exec(path)?.[1]);
  expect(packages).toContain('zod');
  for (const name of ['@nestjs', 'typeorm', 'pg', 'bullmq', 'undici', 'csv-parse', 'yaml', 'iconv-lite']) {
    expect(packages).not.toContain(name);
  }
});
