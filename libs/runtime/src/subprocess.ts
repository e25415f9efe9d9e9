import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { getHeapStatistics } from 'node:v8';

/** No more than this process may have itself. */
const MEMORY_LIMIT_MIB = Math.min(1024, Math.floor(getHeapStatistics().heap_size_limit / 2 ** 20));
const KEPT_STDERR_CHARS = 16_384;

export class OutOfMemoryError extends Error {
  override readonly name = 'OutOfMemoryError';

  constructor() {
    super(`needed over ${MEMORY_LIMIT_MIB} MiB of memory`);
  }
}

/**
 * Runs a module that may use up its memory. A thread will not do: when one large allocation takes it
 * past its limit, V8 aborts the whole process.
 */
export class Subprocess<Sent extends object, Received> {
  /** Resolves if it finished or was killed. Rejects if it failed, or with an `OutOfMemoryError`. */
  readonly ended: Promise<void>;
  private readonly child: ChildProcess;

  constructor(file: string) {
    this.child = fork(file, {
      execArgv: [`--max-old-space-size=${MEMORY_LIMIT_MIB}`],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
      // Out of the terminal's reach: on Ctrl-C, requests under way may still finish.
      detached: process.platform !== 'win32',
    });
    this.ended = this.watch();
    this.ended.catch(() => undefined);
  }

  /** If it cannot be sent, the process has ended, and `ended` says why. */
  send(message: Sent): void {
    this.child.send(message, () => undefined);
  }

  onMessage(handler: (message: Received) => void): void {
    this.child.on('message', handler);
  }

  /** Rejects if the process ends first. */
  nextMessage(signal?: AbortSignal): Promise<Received> {
    // Not a race with `ended`, which would hold on to every message for as long as the process lives.
    return new Promise((resolve, reject) => {
      const fail = (): void =>
        void this.ended.then(() => reject(new Error('The process has ended.')), reject);
      this.child.once('close', fail);
      once(this.child, 'message', { signal })
        .then(([message]) => resolve(message as Received), reject)
        .finally(() => this.child.off('close', fail));
    });
  }

  get isRunning(): boolean {
    return this.child.connected;
  }

  kill(): void {
    this.child.kill('SIGKILL');
  }

  private async watch(): Promise<void> {
    let stderr = '';
    this.child.stderr?.on(
      'data',
      (chunk: Buffer) => (stderr = (stderr + chunk.toString()).slice(-KEPT_STDERR_CHARS)),
    );
    const [code] = (await once(this.child, 'close')) as [number | null];
    if (stderr.includes('JavaScript heap out of memory')) throw new OutOfMemoryError();
    if (code) throw new Error(`A subprocess failed: ${stderr.trim()}`);
  }
}
