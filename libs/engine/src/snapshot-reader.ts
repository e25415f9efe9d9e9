import type { ReorderBuffer } from './reorder-buffer';
import type { RuleBook } from './rule-book';
import type { RuleRunner } from './rule-runner';
import { addStats } from './rule-stats';
import { SNAPSHOT_FORMAT, type SnapshotRecord } from './snapshot-format';
import type { Workspace } from './workspace';

type RecordOf<Name> = Extract<SnapshotRecord, { record: Name }>;

/**
 * Fills an empty engine from a snapshot. Given the snapshots of all of a stream's shards at one
 * position, it keeps the keys that fall to its own, which is how the number of shards changes.
 */
export class SnapshotReader {
  private snapshotsSeen = 0;
  private resharding = false;

  constructor(
    private readonly workspace: Workspace,
    private readonly rules: RuleBook,
    private readonly buffer: ReorderBuffer,
  ) {}

  add(chunk: string): void {
    for (const line of chunk.split('\n')) if (line) this.read(JSON.parse(line) as SnapshotRecord);
  }

  private read(saved: SnapshotRecord): void {
    switch (saved.record) {
      case 'header':
        return this.readHeader(saved);
      case 'table':
        this.workspace.tables.set(saved.name, saved.table);
        return;
      case 'waiting':
        return this.readWaiting(saved);
      case 'stats':
        return this.readStats(saved);
      case 'rule':
        return this.readRule(saved);
      case 'throttle':
        return this.readThrottle(saved);
      case 'key': {
        const runner = this.runnerOf(saved.ruleId, saved.since)!;
        if (runner.owns(saved.key)) runner.restore(saved.key, saved.matches);
      }
    }
  }

  private readHeader({ format, shards, ordinal }: RecordOf<'header'>): void {
    if (format > SNAPSHOT_FORMAT) {
      throw new Error(`This snapshot has format ${format}, from a newer Tocsin. Upgrade this instance.`);
    }
    this.snapshotsSeen++;
    this.resharding = shards !== this.workspace.shards;
    this.workspace.moment.ordinal = ordinal;
  }

  /** Every shard holds the same waiting events. */
  private readWaiting({ events, timesMs, sequences, tieBreak }: RecordOf<'waiting'>): void {
    if (this.snapshotsSeen > 1) return;
    this.buffer.addRun({
      events,
      timesMs: new Float64Array(timesMs),
      sequences: new Float64Array(sequences),
      tieBreak,
    });
  }

  /** Totals cannot be split by key, so when the shards change they all go to the first. */
  private readStats({ ruleId, stats }: RecordOf<'stats'>): void {
    const record = this.rules.recordOf(ruleId);
    this.workspace.changed.add(ruleId);
    if (this.resharding && this.workspace.shard !== 0) return;
    record.past = addStats(record.past, { ...stats, openPartials: 0 });
  }

  private readRule({ rule, since, version, draining, copiesOwed, workOwed }: RecordOf<'rule'>): void {
    if (this.runnerOf(rule.id, since)) return;
    const runner = this.rules.start(rule, since);
    runner.use(runner.raiser.compiled, version);
    runner.raiser.copiesOwed = copiesOwed;
    runner.nfa.work.owed = workOwed;
    if (draining) this.rules.drain(runner);
  }

  private readThrottle({ ruleId, since, kind, keys, raisedAtMs }: RecordOf<'throttle'>): void {
    const runner = this.runnerOf(ruleId, since)!;
    keys.forEach((key, at) => {
      if (runner.owns(key)) runner.raiser.throttle.start(kind, key, raisedAtMs[at]!);
    });
    runner.needsTidying();
  }

  private runnerOf(ruleId: string, since: number): RuleRunner | undefined {
    return this.rules.recordOf(ruleId).runners.find((runner) => runner.since === since);
  }
}
