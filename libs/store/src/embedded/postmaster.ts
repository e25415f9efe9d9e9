import { spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Cluster } from './cluster';

const POLL_MS = 20;
const ORPHAN_PATIENCE_MS = 60_000;
const KEPT_LINES = 10;

/** One run of Postgres's main process. */
export class Postmaster {
  readonly exited: Promise<void>;
  private readonly child: ChildProcess;
  private readonly lastLines: string[] = [];
  private running = true;

  constructor(
    private readonly cluster: Cluster,
    settings: Record<string, string | number>,
  ) {
    const child = cluster.spawnServer(settings);
    const watchdog = child.pid === undefined ? undefined : interruptWhenWeDie(child.pid);
    createInterface({ input: child.stderr }).on('line', (line) => this.remember(line));
    this.child = child;
    this.exited = new Promise<void>((resolve) => {
      child.on('exit', () => resolve());
      child.on('error', (error) => {
        this.remember(error.message);
        resolve();
      });
    }).then(() => {
      this.running = false;
      watchdog?.kill('SIGKILL');
    });
  }

  /** The end of what it has logged. */
  get lastWords(): string {
    return this.lastLines.join('\n');
  }

  /** Resolves once it takes connections, which after a crash is as long as recovery takes. */
  async ready(): Promise<void> {
    for (;;) {
      await sleep(POLL_MS);
      if (!this.running) throw new Error(this.lastWords);
      const { pid, status } = readPidFile(this.cluster);
      if (pid === this.child.pid && status === 'ready') return;
    }
  }

  async stop(): Promise<void> {
    if (this.running && this.child.pid !== undefined) this.cluster.interrupt(this.child.pid);
    await this.exited;
  }

  private remember(line: string): void {
    if (this.lastLines.push(line) > KEPT_LINES) this.lastLines.shift();
  }
}

/** Stops a server that an earlier instance left running, and removes what a killed one left behind. */
export async function clearEarlierRun(cluster: Cluster): Promise<void> {
  const { pid } = readPidFile(cluster);
  const isOurs = (): boolean => pid > 0 && commandLineOf(pid).includes(cluster.name);
  if (isOurs()) cluster.interrupt(pid);
  const deadlineMs = Date.now() + ORPHAN_PATIENCE_MS;
  while (isOurs()) {
    if (Date.now() > deadlineMs) throw new Error(`process ${pid}, left by an earlier run, does not stop`);
    await sleep(POLL_MS);
  }
  // Postgres would take any live process or zombie with that id for a running server.
  rmSync(pidFileOf(cluster), { force: true });
}

/** A shell that waits for our end of a pipe to close, which happens even on `kill -9`. */
function interruptWhenWeDie(pid: number): ChildProcess | undefined {
  if (process.platform === 'win32') return undefined;
  return spawn('/bin/sh', ['-c', `read _; kill -INT ${pid}`], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
}

function pidFileOf(cluster: Cluster): string {
  return join(cluster.folder, 'postmaster.pid');
}

function readPidFile(cluster: Cluster): { pid: number; status: string | undefined } {
  const lines = readIfPresent(pidFileOf(cluster)).split('\n');
  return { pid: Number(lines[0]), status: lines[7]?.trim() };
}

function commandLineOf(pid: number): string {
  if (process.platform === 'linux') return readIfPresent(`/proc/${pid}/cmdline`);
  const [program, ...flags] =
    process.platform === 'win32'
      ? (['powershell', `(Get-CimInstance Win32_Process -Filter ProcessId=${pid}).CommandLine`] as const)
      : (['ps', '-ww', '-o', 'command=', '-p', String(pid)] as const);
  return String(spawnSync(program, flags).stdout);
}

function readIfPresent(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    return '';
  }
}
