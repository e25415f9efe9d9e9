// The processes, load and webhook receiver of the service benchmarks. Everything stays on loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const MAIN = join(import.meta.dirname, '../dist/apps/cli/src/main.js');
const OUR_SETTINGS = /^(HOST|PORT|DATABASE_URL|REDIS_URL|TOCSIN_.*|npm_.*)$/;

/** Gives `work` a rig, and afterwards stops whatever it started. */
export async function withRig(work) {
  const rig = new Rig();
  const stopAll = async () => {
    while (rig.stops.length > 0) await rig.stops.pop()();
  };
  const quit = () => stopAll().then(() => process.exit(1));
  process.on('SIGINT', quit).on('SIGTERM', quit);
  try {
    return await work(rig);
  } finally {
    process.off('SIGINT', quit).off('SIGTERM', quit);
    await stopAll();
  }
}

class Rig {
  dataDir = mkdtempSync(join(tmpdir(), 'tocsin-bench-'));
  stops = [() => rmSync(this.dataDir, { recursive: true, force: true })];

  /** Of the embedded Postgres that the first `serve` started. */
  get databaseUrl() {
    return readFileSync(join(this.dataDir, 'database-url'), 'utf8').trim();
  }

  async serve(env = {}, flags = []) {
    const settings = { PORT: '0', TOCSIN_DATA_DIR: this.dataDir, ...env };
    const { pid, said, stop } = await this.run(
      [process.execPath, MAIN, 'serve', ...flags],
      /listening on (http:[\w./]+:\d+)\D/,
      settings,
    );
    const call = async (method, path, body) => {
      const response = await fetch(said + path, {
        method,
        body: body instanceof Buffer ? body : JSON.stringify(body),
      });
      if (!response.ok) throw new Error(`${method} ${path}: ${response.status} ${await response.text()}`);
      return response.json();
    };
    return { url: said, pid, call, stop };
  }

  async redis() {
    const probe = await this.receiver(() => undefined);
    const { port } = new URL(probe.url);
    await probe.stop();
    await this.run(
      ['redis-server', '--port', port, '--bind', '127.0.0.1', '--save', ''],
      /(Ready to accept)/,
    );
    return `redis://127.0.0.1:${port}`;
  }

  /** Resolves once the program has printed `ready`, with that pattern's first group. */
  async run([program, ...flags], ready, env = {}) {
    const inherited = Object.entries(process.env).filter(([name]) => !OUR_SETTINGS.test(name));
    const child = spawn(program, flags, {
      env: { ...Object.fromEntries(inherited), ...env },
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    const exited = once(child, 'exit');
    const stop = (signal = 'SIGTERM') => (child.kill(signal), exited);
    this.stops.push(() => stop().catch(() => undefined));
    let printed = '';
    const said = new Promise((resolve) =>
      child.stdout.on('data', (chunk) => {
        const found = ready.exec((printed = printed.slice(-4096) + chunk));
        if (found) resolve(found[1]);
      }),
    );
    const failed = exited.then(() => Promise.reject(new Error(`${program} ended:\n${printed}`)));
    failed.catch(() => undefined);
    return { pid: child.pid, said: await Promise.race([said, failed]), stop };
  }

  async receiver(onBody) {
    const server = createServer((request, response) => {
      let text = '';
      request.on('data', (chunk) => (text += chunk)).on('end', () => (onBody(text), response.end()));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const stop = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
    this.stops.push(stop);
    return { url: `http://127.0.0.1:${server.address().port}`, stop };
  }
}

/** One kept-alive connection that posts bytes. An HTTP library would cost as much as the route under test. */
export class Connection {
  #socket;
  #received = '';
  #waiting;

  constructor(url) {
    this.url = new URL(url);
    this.#socket = connect({ host: this.url.hostname, port: this.url.port, noDelay: true });
    this.#socket.setEncoding('latin1').on('data', (chunk) => this.#read(chunk));
    this.#socket.on('error', (error) => this.#waiting?.reject(error));
  }

  /** The whole request, made ahead of time. */
  static request(url, body, type = 'application/json') {
    const { host, pathname, search } = new URL(url);
    const head = `POST ${pathname}${search} HTTP/1.1\r\nhost: ${host}\r\ncontent-type: ${type}\r\n`;
    return Buffer.from(`${head}content-length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
  }

  send(request) {
    return new Promise((resolve, reject) => {
      this.#waiting = { resolve, reject };
      this.#socket.write(request);
    });
  }

  close() {
    this.#socket.destroy();
  }

  #read(chunk) {
    const text = (this.#received += chunk);
    const bodyAt = text.indexOf('\r\n\r\n') + 4;
    if (bodyAt < 4 || text.length < bodyAt + Number(/content-length: (\d+)/i.exec(text)[1])) return;
    this.#received = '';
    if (text.startsWith('HTTP/1.1 202')) this.#waiting.resolve();
    else this.#waiting.reject(new Error(text));
  }
}

/** Sends the requests in order, each on the first connection that is free. Gives the time taken in ms. */
export async function sendAll(url, requests, connectionCount) {
  const start = performance.now();
  const queue = requests.values();
  await Promise.all(
    Array.from({ length: connectionCount }, async () => {
      const connection = new Connection(url);
      for (const request of queue) await connection.send(request);
      connection.close();
    }),
  );
  return performance.now() - start;
}

export async function until(condition, limitMs = 120_000) {
  for (const end = performance.now() + limitMs; !(await condition()); await sleep(5)) {
    if (performance.now() > end) throw new Error(`Still not so after ${limitMs} ms: ${condition}`);
  }
}

/** From /proc, so on Linux only. */
export function usageOf(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return {
    cpuMs: (Number(fields[11]) + Number(fields[12])) * 10,
    residentMb: Math.round(Number(fields[21]) / 256),
  };
}
