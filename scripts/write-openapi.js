/** `npm run openapi`: starts the service on a scratch database and saves what it says of itself. */
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { mkdtempSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { createInterface } = require('node:readline');

async function main() {
  const dataDir = mkdtempSync(join(tmpdir(), 'tocsin-openapi-'));
  const service = spawn(process.execPath, [join(__dirname, 'start.js'), '--role', 'api'], {
    env: { PATH: process.env.PATH, HOME: process.env.HOME, PORT: '0', TOCSIN_DATA_DIR: dataDir },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(service, 'exit');
  try {
    const document = await (await fetch(`${await addressOf(service)}/openapi.json`)).json();
    if (!document.openapi) throw new Error(`The service answered: ${JSON.stringify(document)}`);
    writeFileSync(join(__dirname, '..', 'docs', 'openapi.json'), `${JSON.stringify(document, null, 2)}\n`);
  } finally {
    service.kill();
    await exited;
    rmSync(dataDir, { recursive: true });
  }
}

async function addressOf(service) {
  for await (const line of createInterface({ input: service.stdout })) {
    const url = /listening on (\S+)/.exec(line)?.[1];
    if (url) return url;
  }
  throw new Error('The service did not start.');
}

void main();
