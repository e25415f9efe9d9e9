/**
 * Queue intake. The queue's global concurrency is 1, so across all workers one job is active at a
 * time, and that is what keeps a producer's order. Jobs are moved by hand rather than by BullMQ's
 * loop, because on Postgres that loop sends a stalled job to the back of the queue, and fails a job
 * whose connection drops as it completes. Here any mishap leaves the job active, holding its place,
 * until a sweep has stored it. Storing is idempotent, so it does no harm if two workers both do.
 */
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type BeforeApplicationShutdown, type OnApplicationBootstrap } from '@nestjs/common';
import { Logger, Queues } from '@tocsin/runtime';
import { Appender, OverloadedError, UnavailableError } from '@tocsin/store';
import { InputError } from '@tocsin/values';
import { Job, UnrecoverableError, type JobJson, type Queue, type Worker } from 'bullmq';
import { readJob } from './job-events';

const QUEUE_NAME = 'tocsin-events';
const SWEEP_INTERVAL_MS = 2000;
const RETRY_PAUSE_MS = 500;
const MAX_REASON_CHARS = 2000;
/** The token with which BullMQ moves a job whoever holds its lock. */
const ANY_HOLDER = '0';

const WORKER_OPTIONS = {
  skipStalledCheck: true,
  // Locks are never renewed: a sweep, not an expiry, decides that a job was left behind.
  lockDuration: 24 * 3_600_000,
  removeOnComplete: { count: 1000 },
  removeOnFail: { count: 1000 },
};

/** A job's return value, or why it failed. */
type Outcome = { accepted: number; late: number } | UnrecoverableError;

@Injectable()
export class Intake implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly queue: Queue<unknown>;
  private readonly worker: Worker<unknown>;
  private readonly stopping = new AbortController();
  private inHand: { id: string | undefined; done: Promise<unknown> } | undefined;
  private activeAtLastSweep = new Set<string>();

  constructor(
    private readonly queues: Queues,
    private readonly appender: Appender,
    private readonly log: Logger,
  ) {
    this.queue = queues.queue(QUEUE_NAME);
    this.worker = queues.worker(QUEUE_NAME, null, WORKER_OPTIONS);
  }

  async onApplicationBootstrap(): Promise<void> {
    await this.queue.setGlobalConcurrency(1);
    void this.repeat(0, () => this.takeJobs());
    void this.repeat(SWEEP_INTERVAL_MS, () => this.sweep());
  }

  async beforeApplicationShutdown(): Promise<void> {
    this.stopping.abort();
    await this.inHand?.done.catch(() => undefined);
  }

  private get isRunning(): boolean {
    return !this.stopping.signal.aborted;
  }

  private async repeat(intervalMs: number, work: () => Promise<void>): Promise<void> {
    while (this.isRunning) {
      try {
        await work();
        if (intervalMs > 0) await this.pause(intervalMs);
      } catch (error) {
        if (!this.stopping.signal.aborted) this.queues.report(QUEUE_NAME, error);
        await this.pause(Math.max(intervalMs, RETRY_PAUSE_MS));
      }
    }
  }

  private async pause(durationMs: number): Promise<void> {
    await sleep(durationMs, undefined, { signal: this.stopping.signal }).catch(() => undefined);
  }

  private async takeJobs(): Promise<void> {
    const token = randomUUID();
    let job = (await this.worker.getNextJob(token)) as Job<unknown> | undefined;
    while (job && this.isRunning) {
      const done = this.settle(job, token);
      this.inHand = { id: job.id, done };
      job = await done.finally(() => (this.inHand = undefined));
    }
  }

  /** Gives the next job, if completing this one fetched it. */
  private async settle(job: Job<unknown>, token: string): Promise<Job<unknown> | undefined> {
    if (this.queues.backend === 'redis') await this.storeThoseAhead(job);
    const outcome = await this.storePatiently(job);
    if (outcome instanceof Error) {
      this.log.warn({ jobId: job.id, reason: outcome.message }, 'a job of events was refused');
      await job.moveToFailed(outcome, token, false);
      return undefined;
    }
    const fetched = (await job.moveToCompleted(outcome, token, true)) as [JobJson?, string?] | undefined;
    const [next, nextId] = fetched ?? [];
    return next ? Job.fromJSON<unknown>(this.worker, next, nextId) : undefined;
  }

  /** Redis forgets the concurrency with its data, and until the next sweep several jobs may be active. */
  private async storeThoseAhead(job: Job<unknown>): Promise<void> {
    const activeIds = await this.activeIds();
    for (const id of activeIds.slice(0, Math.max(0, activeIds.indexOf(job.id!)))) {
      const ahead = await this.loadActive(id);
      if (ahead) await this.storePatiently(ahead);
    }
  }

  private async sweep(): Promise<void> {
    if ((await this.queue.getGlobalConcurrency()) !== 1) await this.queue.setGlobalConcurrency(1);
    const activeIds = await this.activeIds();
    const leftBehind = activeIds.filter((id) => this.activeAtLastSweep.has(id) && id !== this.inHand?.id);
    this.activeAtLastSweep = new Set(activeIds);
    for (const id of leftBehind) {
      const job = await this.loadActive(id);
      if (!job) continue;
      await this.store(job);
      // Not completed from here, lest the id is another job's by now. Its next taker finds it stored.
      await job.moveToWait(ANY_HOLDER);
    }
  }

  /** Oldest first. */
  private activeIds(): Promise<string[]> {
    return this.queue.getRanges(['active'], 0, -1, true);
  }

  private async loadActive(id: string): Promise<Job<unknown> | undefined> {
    try {
      return await this.queue.getJob(id);
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      const unreadable = new Job(this.worker, '', undefined, {}, id);
      await unreadable.moveToFailed(new UnrecoverableError("the job's data is not JSON."), ANY_HOLDER, false);
      return undefined;
    }
  }

  /** Waits out a database that is away or a stream that is behind, since later jobs must not overtake. */
  private async storePatiently(job: Job<unknown>): Promise<Outcome> {
    for (;;) {
      try {
        return await this.store(job);
      } catch (error) {
        if (!this.isRunning) throw error;
        this.queues.report(QUEUE_NAME, error);
        await this.pause(RETRY_PAUSE_MS);
      }
    }
  }

  /** Throws only what is worth trying again. */
  private async store(job: Job<unknown>): Promise<Outcome> {
    try {
      const { accepted, late } = await this.appender.append(await readJob(job));
      return { accepted, late };
    } catch (error) {
      if (error instanceof UnavailableError || error instanceof OverloadedError) throw error;
      if (!(error instanceof InputError)) this.log.error({ error, jobId: job.id }, 'could not store a job');
      const reason = (error instanceof Error ? error.message : String(error)).slice(0, MAX_REASON_CHARS);
      // It may quote the job's text, and Postgres would refuse to record these characters.
      return new UnrecoverableError(reason.replace(/[\0\p{Cs}]/gu, '\uFFFD'));
    }
  }
}
