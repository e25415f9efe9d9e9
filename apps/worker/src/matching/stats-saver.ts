import type { Engine, RuleStats } from '@tocsin/engine';
import type { Lease } from '@tocsin/store';
import type { ShardContext } from './shard-context';

const MIN_INTERVAL_MS = 250;
/** With thousands of busy rules, saving is held to a small share of the time. */
const INTERVAL_PER_RULE_MS = 2;

/** Copies an engine's changed stats to the database, for lists and metrics, off the path of its commits. */
export class StatsSaver {
  private readonly unsaved = new Map<string, RuleStats>();
  private timer: NodeJS.Timeout | undefined;
  private saving: Promise<void> = Promise.resolve();
  private notBeforeMs = 0;
  private stopped = false;

  constructor(
    private readonly context: ShardContext,
    private readonly lease: Lease,
    private readonly engine: Engine,
  ) {}

  saveSoon(): void {
    if (this.timer || this.stopped) return;
    const save = (): void => {
      this.timer = undefined;
      this.saving = this.saving.then(() => this.save());
    };
    this.timer = setTimeout(save, Math.max(0, this.notBeforeMs - performance.now()));
  }

  /** What is unsaved is not lost: the next owner saves every rule's stats. */
  async stop(): Promise<void> {
    this.stopped = true;
    clearTimeout(this.timer);
    await this.saving;
  }

  private async save(): Promise<void> {
    for (const [ruleId, stats] of this.engine.takeChangedStats()) this.unsaved.set(ruleId, stats);
    if (this.unsaved.size === 0) return;
    this.notBeforeMs =
      performance.now() + Math.max(MIN_INTERVAL_MS, this.unsaved.size * INTERVAL_PER_RULE_MS);
    try {
      await this.context.stats.save(this.lease, this.unsaved);
      this.unsaved.clear();
    } catch (error) {
      this.context.reportFailure('could not save stats', error, { shardId: this.lease.shardId });
      this.saveSoon();
    }
  }
}
