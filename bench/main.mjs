// npm run bench [-- SUITE [PART...]]. With no suite, the engine.
import { cpus } from 'node:os';

const SUITES = ['engine', 'growth', 'service'];
const [suite = 'engine', ...parts] = process.argv.slice(2);

if (suite !== 'all' && !SUITES.includes(suite)) {
  console.error(`usage: npm run bench -- [${SUITES.join('|')}|all] [PART...]`);
  process.exit(2);
}
console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
for (const name of suite === 'all' ? SUITES : [suite]) await (await import(`./${name}.mjs`))[name](parts);
