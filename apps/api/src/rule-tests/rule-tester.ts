import { once } from 'node:events';
import type { IncomingHttpHeaders } from 'node:http';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { Settings } from '@tocsin/runtime';
import { OverloadedError } from '@tocsin/store';
import { formatDuration, InputError } from '@tocsin/values';
import { READ_ONLY_FIELDS } from '../rules/rule.dto';
import type { TestReply, TestRequest, TestThreadData } from './test-thread';

const MEMORY_LIMIT_MIB = 1024;
const IDLE_LIMIT_MS = 10_000;
const MAX_WAITING = 256;
const MAX_WAITING_BYTES = 128 * 2 ** 20;

/** Runs rule tests one at a time in a thread, which starts on demand and ends when idle or past a limit. */
@Injectable()
export class RuleTester implements OnApplicationShutdown {
  private thread: Worker | undefined;
  private idleTimer: NodeJS.Timeout | undefined;
  private lastInLine: Promise<unknown> = Promise.resolve();
  private waiting = 0;
  private waitingBytes = 0;

  constructor(private readonly settings: Settings) {}

  /** Takes the request's bytes and gives the answer's. */
  async test(body: Buffer, headers: IncomingHttpHeaders): Promise<Buffer> {
    if (this.waiting >= MAX_WAITING || this.waitingBytes + body.length > MAX_WAITING_BYTES) {
      throw new OverloadedError('Too many rule tests are waiting. Try again shortly.', 1);
    }
    clearTimeout(this.idleTimer);
    this.waiting++;
    this.waitingBytes += body.length;
    const turn = this.lastInLine.then(() => this.run({ body, headers }));
    this.lastInLine = turn.then(
      () => undefined,
      () => undefined,
    );
    try {
      const reply = await turn;
      if ('problems' in reply) throw new InputError(reply.problems, reply.reason);
      return Buffer.from(reply.json.buffer);
    } finally {
      this.waitingBytes -= body.length;
      if (--this.waiting === 0) this.idleTimer = setTimeout(() => this.endThread(), IDLE_LIMIT_MS).unref();
    }
  }

  onApplicationShutdown(): void {
    this.endThread();
  }

  private async run(request: TestRequest): Promise<TestReply> {
    const limitMs = this.settings.ruleTestTimeoutMs;
    const thread = this.thread ?? (await this.startThread());
    thread.postMessage(request);
    try {
      const [reply] = (await once(thread, 'message', { signal: AbortSignal.timeout(limitMs) })) as [
        TestReply,
      ];
      return reply;
    } catch (error) {
      this.endThread();
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'ABORT_ERR') throw pastLimit(`took longer than ${formatDuration(limitMs)}`);
      if (code === 'ERR_WORKER_OUT_OF_MEMORY')
        throw pastLimit(`needed over ${MEMORY_LIMIT_MIB} MiB of memory`);
      throw error;
    }
  }

  /** Waits until it has loaded its code, which is no part of a test's time. */
  private async startThread(): Promise<Worker> {
    const thread = new Worker(join(__dirname, 'test-thread.js'), {
      workerData: { readOnlyFields: READ_ONLY_FIELDS } satisfies TestThreadData,
      resourceLimits: { maxOldGenerationSizeMb: MEMORY_LIMIT_MIB },
    });
    // An error may also come after its test was given up on.
    thread.on('error', () => {
      if (this.thread === thread) this.thread = undefined;
    });
    this.thread = thread;
    await once(thread, 'message');
    return thread;
  }

  private endThread(): void {
    void this.thread?.terminate();
    this.thread = undefined;
  }
}

function pastLimit(what: string): InputError {
  const message = `the test ${what}. Send fewer events, narrow the rule, or use "tocsin run".`;
  return new InputError([{ path: '', message }], 'tooLarge');
}
