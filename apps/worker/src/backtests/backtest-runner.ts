import { join } from 'node:path';
import { Injectable, type BeforeApplicationShutdown, type OnApplicationBootstrap } from '@nestjs/common';
import { Logger, OutOfMemoryError, Queues, Subprocess } from '@tocsin/runtime';
import { BACKTEST_QUEUE, BacktestStore, Database, type BacktestRun } from '@tocsin/store';
import type { Job } from 'bullmq';
import type { BacktestOrder } from './backtest-process';

/** So that a backtest which brings its worker down does not do so for ever. */
const MAX_ATTEMPTS = 5;
const REQUEUE_INTERVAL_MS = 5000;

/** The row is the record, so a job leaves nothing behind, and the same id can be queued again. */
const WORKER_OPTIONS = {
  lockDuration: 10_000,
  stalledInterval: 5000,
  removeOnComplete: { count: 0 },
  removeOnFail: { count: 0 },
};

/** Runs one backtest at a time. One that is cut short starts again, here or on another worker. */
@Injectable()
export class BacktestRunner implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly store: BacktestStore;
  private subprocess: Subprocess<BacktestOrder, number> | undefined;
  private requeueTimer: NodeJS.Timeout | undefined;
  private stopTakingJobs: (() => Promise<void>) | undefined;

  constructor(
    private readonly database: Database,
    private readonly queues: Queues,
    private readonly log: Logger,
  ) {
    this.store = new BacktestStore(database);
  }

  onApplicationBootstrap(): void {
    const worker = this.queues.worker<{ id: string }>(
      BACKTEST_QUEUE,
      (job) => this.process(job),
      WORKER_OPTIONS,
    );
    this.stopTakingJobs = () => worker.pause(true);
    const requeueLost = async (): Promise<void> => {
      // Asked for each time, since one whose first connection failed is replaced.
      const queue = this.queues.queue(BACKTEST_QUEUE);
      for (const id of await this.store.unfinishedIds()) await queue.add('backtest', { id }, { jobId: id });
    };
    const sweep = (): void =>
      void requeueLost().catch((error: unknown) => this.queues.report(BACKTEST_QUEUE, error));
    this.requeueTimer = setInterval(sweep, REQUEUE_INTERVAL_MS);
    sweep();
  }

  async beforeApplicationShutdown(): Promise<void> {
    clearInterval(this.requeueTimer);
    await this.stopTakingJobs?.();
    this.subprocess?.kill();
  }

  private async process(job: Job<{ id: string }>): Promise<void> {
    const run = await this.store.begin(job.data.id);
    if (!run) return;
    if (run.attempt > MAX_ATTEMPTS) return this.store.fail(run, `It was cut short ${MAX_ATTEMPTS} times.`);
    try {
      await this.runApart(run, job);
    } catch (error) {
      if (error instanceof OutOfMemoryError) {
        return this.store.fail(run, `It ${error.message}. Narrow the rule or the range.`);
      }
      this.log.error({ error, backtestId: run.id }, 'a backtest failed');
      await this.store.fail(run, "Something went wrong. The service's log says what.");
    }
  }

  private async runApart(run: BacktestRun, job: Job): Promise<void> {
    this.subprocess = new Subprocess(join(__dirname, 'backtest-process.js'));
    this.subprocess.onMessage((progress) => void job.updateProgress(progress * 100).catch(() => undefined));
    this.subprocess.send({ databaseUrl: this.database.url, run });
    await this.subprocess.ended.finally(() => (this.subprocess = undefined));
  }
}
