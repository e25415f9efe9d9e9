import {
  CHANNEL,
  type ClaimedShard,
  endFrozenSessions,
  isSameLease,
  LeaseLostError,
  liveWorkers,
  markAlive,
  type ShardOverview,
} from '@tocsin/store';
import { assignShards } from './assign-shards';
import type { ShardContext } from './shard-context';
import { ShardRunner } from './shard-runner';

const POLL_INTERVAL_MS = 1000;
/** Unless something has changed, the shards' rows are read only this often, to cover a lost notification. */
const SURVEY_INTERVAL_MS = 5000;
/** A crash puts a quiet stream's deadline off by at most this share of the wait, within these bounds. */
const ALIVE_SHARE = 0.05;
const [MIN_ALIVE_INTERVAL_MS, MAX_ALIVE_INTERVAL_MS] = [1000, 60_000];

/** Runs this worker's share of the shards: claims them, hands them on, and passes notifications to them. */
export class ShardHost {
  private readonly runners = new Map<number, { runner: ShardRunner; ended: Promise<void> }>();
  private readonly byStream = new Map<number, Set<ShardRunner>>();
  private workers = '';
  private nextSurveyMs = 0;
  private markedAliveMs = 0;
  private wasCutOff = false;
  private polling: Promise<void> = Promise.resolve();
  private isPollQueued = false;
  private timer: NodeJS.Timeout | undefined;
  private stopped = false;

  constructor(
    private readonly context: ShardContext,
    private readonly workerId: number,
  ) {}

  async start(): Promise<void> {
    const { database, questions } = this.context;
    await database.listen(CHANNEL.appended, (streamId) => {
      const woken = streamId ? (this.byStream.get(Number(streamId)) ?? []) : this.allRunners();
      for (const runner of woken) runner.wake();
    });
    await database.listen(CHANNEL.shards, () => {
      this.nextSurveyMs = 0;
      if (!this.wasCutOff) this.pollSoon();
    });
    await questions.listen((asked) => {
      for (const shardId of asked.shardIds) this.runners.get(shardId)?.runner.ask(asked);
    });
    this.timer = setInterval(() => this.pollSoon(), POLL_INTERVAL_MS);
    this.pollSoon();
  }

  async stop(): Promise<void> {
    this.stopped = true;
    clearInterval(this.timer);
    await this.polling;
    for (const runner of this.allRunners()) runner.stop('release');
    await Promise.all([...this.runners.values()].map(({ ended }) => ended));
  }

  private allRunners(): ShardRunner[] {
    return [...this.runners.values()].map(({ runner }) => runner);
  }

  private pollSoon(): void {
    if (this.isPollQueued) return;
    this.isPollQueued = true;
    this.polling = this.polling.then(async () => {
      this.isPollQueued = false;
      try {
        if (!this.stopped) await this.poll();
      } catch (error) {
        this.wasCutOff = true;
        this.nextSurveyMs = 0;
        this.context.reportFailure('could not look for shards', error);
      }
    });
  }

  private async poll(): Promise<void> {
    const { database, shards } = this.context;
    const workers = await liveWorkers(database);
    if (this.wasCutOff) {
      // The other workers were probably cut off too. They get until the next poll to take their locks again.
      this.wasCutOff = false;
      return;
    }
    await this.markAliveIfNeeded();
    if (!workers.includes(this.workerId)) return;
    if (workers.join() === this.workers && performance.now() < this.nextSurveyMs) return;
    this.workers = workers.join();
    this.nextSurveyMs = performance.now() + SURVEY_INTERVAL_MS;
    await endFrozenSessions(database);
    await this.rebalance(await shards.overview(), workers);
  }

  private async rebalance(shards: ShardOverview[], workers: number[]): Promise<void> {
    const owners = assignShards(shards, workers);
    const rows = new Map(shards.map((row) => [row.shardId, row]));
    for (const [shardId, { runner }] of this.runners) {
      const row = rows.get(shardId);
      if (!row || !isSameLease(row, runner.shard)) runner.stop('abandon');
      else if (owners.get(shardId) !== this.workerId) runner.stop('release');
      else if (row.isBehind) runner.wake();
    }
    // One that is marked as ours but not running has failed. Unless we claim it, nobody can.
    const wanted = shards
      .filter(({ shardId, owner }) => owners.get(shardId) === this.workerId || owner === this.workerId)
      .filter((row) => !isSameLease(row, this.runners.get(row.shardId)?.runner.shard))
      .map(({ shardId }) => shardId);
    if (wanted.length === 0) return;
    const free = wanted.filter((shardId) => !this.runners.has(shardId));
    const claimed = await this.context.shards.claim(this.workerId, free);
    if (claimed.length < wanted.length) this.nextSurveyMs = 0;
    for (const shard of claimed) this.launch(shard);
  }

  private launch(shard: ClaimedShard): void {
    const { context } = this;
    const facts = { stream: shard.stream, shard: shard.index, shards: shard.count };
    const runner = new ShardRunner(context, shard);
    const siblings = this.byStream.get(shard.streamId) ?? new Set();
    this.byStream.set(shard.streamId, siblings.add(runner));
    context.report({ kind: 'log', level: 'info', message: 'took a shard', facts });
    const ended = runner
      .run()
      .catch((error: unknown) => {
        if (error instanceof LeaseLostError) this.nextSurveyMs = 0;
        else context.reportFailure('a shard failed', error, facts);
      })
      .finally(() => {
        this.runners.delete(shard.shardId);
        siblings.delete(runner);
        if (siblings.size === 0) this.byStream.delete(shard.streamId);
        context.report({ kind: 'log', level: 'info', message: 'gave up a shard', facts });
      });
    this.runners.set(shard.shardId, { runner, ended });
  }

  private async markAliveIfNeeded(): Promise<void> {
    const nowMs = Date.now();
    const waitMs = this.allRunners().reduce(
      (least, { ticks }) => Math.min(least, ticks.quietUntilMs - nowMs),
      Infinity,
    );
    const intervalMs = Math.min(Math.max(waitMs * ALIVE_SHARE, MIN_ALIVE_INTERVAL_MS), MAX_ALIVE_INTERVAL_MS);
    if (waitMs === Infinity || nowMs - this.markedAliveMs < intervalMs) return;
    this.markedAliveMs = nowMs;
    await markAlive(this.context.database);
  }
}
