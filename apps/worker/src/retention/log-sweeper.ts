import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Logger, Wakeup } from '@tocsin/runtime';
import {
  LogRetention,
  RuleStatsStore,
  ShardQuestions,
  SnapshotStore,
  TableStore,
  UnavailableError,
} from '@tocsin/store';

const INTERVAL_MS = 10_000;

/** Removes expired events, and whatever else nothing needs any more. Workers may sweep at the same time. */
@Injectable()
export class LogSweeper implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly wakeup = new Wakeup();
  private running: Promise<void> | undefined;
  private readonly stopping = new AbortController();

  constructor(
    private readonly retention: LogRetention,
    private readonly questions: ShardQuestions,
    private readonly snapshots: SnapshotStore,
    private readonly tables: TableStore,
    private readonly stats: RuleStatsStore,
    private readonly log: Logger,
  ) {}

  onApplicationBootstrap(): void {
    this.running = this.run();
  }

  async onModuleDestroy(): Promise<void> {
    this.stopping.abort();
    this.wakeup.wake();
    await this.running;
  }

  private async run(): Promise<void> {
    await this.repeat(async () => {
      await this.sweep().catch((error: unknown) => {
        this.log[error instanceof UnavailableError ? 'debug' : 'error'](
          { error },
          'could not sweep the logs',
        );
      });
      await this.wakeup.sleep(INTERVAL_MS);
      return true;
    });
  }

  private async sweep(): Promise<void> {
    const nowMs = Date.now();
    const expired = await this.retention.expiredLogs(nowMs);
    // What these shards still need goes in a later sweep, once they have a newer snapshot.
    await this.questions.tell(
      expired.flatMap(({ blockingShardIds }) => blockingShardIds),
      { kind: 'snapshot' },
    );
    for (const { streamId } of expired) await this.repeat(() => this.retention.pruneLog(streamId, nowMs));
    await this.repeat(() => this.retention.pruneDeletedStream());
    await this.repeat(() => this.retention.pruneIdempotencyKeys(nowMs));
    await this.repeat(() => this.snapshots.pruneAbandoned());
    await this.repeat(() => this.tables.pruneVersions());
    await this.stats.pruneDeletedRules();
  }

  private async repeat(step: () => Promise<boolean>): Promise<void> {
    for (let more = true; more && !this.stopping.signal.aborted;) more = await step();
  }
}
