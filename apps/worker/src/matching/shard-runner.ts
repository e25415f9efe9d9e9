import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Engine, RaisedAlert } from '@tocsin/engine';
import {
  type Asked,
  type ClaimedShard,
  type ShardProgress,
  type StoredEntry,
  type Transaction,
  UnavailableError,
} from '@tocsin/store';
import { answerOf } from './answers';
import type { ShardContext } from './shard-context';
import { ShardSnapshots } from './shard-snapshots';
import { StatsSaver } from './stats-saver';
import { TickTimer } from './tick-timer';

const RETRY_MS = 250;
/** After this much matching, the thread's other shards get a turn. */
const TURN_MS = 20;
/** While entries keep coming, reads are this far apart, so that many small ones share a read and a commit. */
const PACE_MS = 8;
/** With this many alerts in hand, a commit follows the entry and not the page. */
const ALERTS_PER_COMMIT = 2000;
/** A commit holds up the alerts of every other stream, so one entry may need several. */
const MAX_ALERTS_PER_COMMIT = 10_000;
const MAX_OPEN_QUESTIONS = 1000;

/** `release` hands the shard on in good order; `abandon` is for one that is no longer ours. */
export type StopReason = 'release' | 'abandon';

/**
 * Matches one shard: loads its snapshot, feeds the log to its engine, and commits each batch of
 * alerts with the position reached. Entries up to the committed position are a replay, whose alerts
 * are stored already. It outlasts a dropped connection, with its engine.
 */
export class ShardRunner {
  readonly ticks: TickTimer;
  private readonly snapshots: ShardSnapshots;
  private readonly questions = new Map<string, Asked>();
  private committed: ShardProgress;
  private applied: Omit<ShardProgress, 'nextDueMs'>;
  private raised: RaisedAlert[] = [];
  private arrivalsMs: number[] = [];
  /** Set on reaching a change in the number of shards, where this shard ends. */
  private successors: number | undefined;
  private hasUnread = true;
  private stopReason: StopReason | undefined;
  private rouse: (() => void) | undefined;

  constructor(
    private readonly context: ShardContext,
    readonly shard: ClaimedShard,
  ) {
    this.ticks = new TickTimer(context, shard.streamId);
    this.snapshots = new ShardSnapshots(context, shard);
    this.committed = shard;
    this.applied = { ...shard, position: shard.snapshotPosition };
  }

  /** The log may have grown. */
  wake(): void {
    this.hasUnread = true;
    this.rouse?.();
  }

  ask(asked: Asked): void {
    if (this.questions.size < MAX_OPEN_QUESTIONS) this.questions.set(asked.id, asked);
    this.wake();
  }

  stop(reason: StopReason): void {
    this.stopReason ??= reason;
    if (reason === 'abandon') this.snapshots.abandon();
    this.rouse?.();
  }

  /** Resolves once the shard has been stopped, or has given way to its successors. */
  async run(): Promise<void> {
    const engine = await this.patiently(() => this.snapshots.load());
    const stats = new StatsSaver(this.context, this.shard, engine);
    try {
      await this.follow(engine, stats);
      this.ticks.stop();
      if (this.stopReason === 'abandon') return;
      if (this.successors === undefined) await this.release(engine);
      else await this.snapshots.saveForSuccessors(engine, this.applied.position, this.successors);
    } finally {
      this.ticks.stop();
      this.snapshots.abandon();
      await stats.stop();
    }
  }

  private async follow(engine: Engine, stats: StatsSaver): Promise<void> {
    while (!this.stopReason) {
      if (!this.hasUnread) {
        await new Promise<void>((resolve) => (this.rouse = resolve));
        continue;
      }
      // Taken before the read, so that an answer reflects every entry appended before its question.
      const questions = [...this.questions.values()];
      const nextReadMs = performance.now() + PACE_MS;
      const isFull = await this.matchPage(engine);
      if (this.successors !== undefined) return;
      if (this.applied.position < this.committed.position) continue;
      stats.saveSoon();
      this.snapshots.saveIfDue(engine, this.applied.position);
      for (const asked of questions) this.answer(engine, asked);
      if (!isFull) await this.pace(nextReadMs);
    }
  }

  /** An entry that comes to a resting shard is read at once. */
  private async pace(nextReadMs: number): Promise<void> {
    const restMs = nextReadMs - performance.now();
    if (this.hasUnread && restMs >= 1) await sleep(restMs);
  }

  /** Says whether the page was full. */
  private async matchPage(engine: Engine): Promise<boolean> {
    const { log } = this.context;
    this.hasUnread = false;
    const { entries, isFull } = await this.patiently(() =>
      log.read(this.shard.streamId, this.applied.position),
    );
    if (isFull) {
      this.hasUnread = true;
      this.ticks.stop();
    }
    let turnEndsMs = performance.now() + TURN_MS;
    for (const stored of entries) {
      await this.matchEntry(engine, stored);
      if (this.stopReason || this.successors !== undefined) break;
      if (this.raised.length >= ALERTS_PER_COMMIT) await this.commit(engine);
      if (performance.now() < turnEndsMs) continue;
      await nextTurn();
      turnEndsMs = performance.now() + TURN_MS;
    }
    await this.commit(engine);
    const clockMoved = entries.some(({ header }) => 'untilMs' in header);
    if (!isFull) this.ticks.watch(engine.nextDueMs(), clockMoved);
    return isFull;
  }

  private async matchEntry(engine: Engine, stored: StoredEntry): Promise<void> {
    const { position, eventTotal, byteTotal, arrivedAtMs } = stored;
    if (position !== this.applied.position + 1) {
      throw new Error(`The log goes from entry ${this.applied.position} to entry ${position}.`);
    }
    const startMs = performance.now();
    const entry = await this.patiently(() => this.context.log.decode(stored));
    this.applied = { position, eventTotal, byteTotal };
    if (entry.kind === 'stream') {
      if (entry.shards !== this.shard.count) this.successors = entry.shards;
      return;
    }
    // In parts, because all the alerts of one entry may not fit in memory.
    for (const part of engine.applyInParts(entry, MAX_ALERTS_PER_COMMIT)) {
      if (position <= this.committed.position) continue;
      for (const alert of part) {
        this.raised.push(alert);
        this.arrivalsMs.push(arrivedAtMs);
        if (this.raised.length >= MAX_ALERTS_PER_COMMIT) await this.storeAhead();
      }
    }
    this.snapshots.countEntry(performance.now() - startMs);
  }

  /** Stores alerts ahead of their position. A replay raises them with the same ids, which are then skipped. */
  private storeAhead(): Promise<void> {
    return this.storeRaised(async (tx) => {
      await this.context.shards.advance(tx, this.shard, this.committed);
      return true;
    });
  }

  /** Safe to repeat when its outcome is unknown: the position says whether the alerts went in. */
  private async commit(engine: Engine): Promise<void> {
    const { database, shards } = this.context;
    const { shard, committed } = this;
    const progress = { ...this.applied, nextDueMs: engine.nextDueMs() };
    if (progress.position < committed.position) return;
    if (progress.position === committed.position && progress.nextDueMs === committed.nextDueMs) return;
    if (this.raised.length === 0) await this.patiently(() => shards.advance(database, shard, progress));
    else await this.storeRaised((tx) => shards.advance(tx, shard, progress));
    this.committed = progress;
  }

  /** `advance` checks the lease, and says whether the alerts have yet to be stored. */
  private async storeRaised(advance: (tx: Transaction) => Promise<boolean>): Promise<void> {
    const { database, alerts, report } = this.context;
    await this.patiently(() =>
      database.transaction(async (tx) => {
        if (await advance(tx)) await alerts.insert(tx, this.raised, this.shard);
      }),
    );
    report({ kind: 'stored', arrivalsMs: this.arrivalsMs });
    this.raised = [];
    this.arrivalsMs = [];
  }

  private answer(engine: Engine, asked: Asked): void {
    this.questions.delete(asked.id);
    if (asked.question.kind === 'snapshot') this.snapshots.saveNow(engine, this.applied.position);
    this.context.questions
      .answer(asked, this.shard.shardId, answerOf(engine, asked.question))
      .catch((error: unknown) => this.context.reportFailure('could not answer a question', error));
  }

  private async release(engine: Engine): Promise<void> {
    await this.snapshots.saveOnParting(engine, this.applied.position);
    await this.context.shards.release(this.shard);
  }

  /** Repeats `work` for as long as Postgres is away, unless the shard is being stopped. */
  private async patiently<T>(work: () => Promise<T>): Promise<T> {
    while (true) {
      try {
        return await work();
      } catch (error) {
        if (!(error instanceof UnavailableError) || this.stopReason) throw error;
        await sleep(RETRY_MS);
      }
    }
  }
}
