import type { CompiledRule } from '@tocsin/rules';
import type { RaisedAlert } from './alert';
import type { EventsEntry, LogEntry } from './log-entry';
import { openPartialsOf } from './open-partials';
import { ReorderBuffer } from './reorder-buffer';
import { RuleBook } from './rule-book';
import type { OpenPartial, RuleStats } from './rule-report';
import { NO_STATS } from './rule-stats';
import { SnapshotReader } from './snapshot-reader';
import { SnapshotWriter } from './snapshot-writer';
import { Timeline } from './timeline';
import { type EngineOptions, Workspace } from './workspace';

export interface EngineLoader {
  add(chunk: string): void;
  finish(): Engine;
}

/** One shard of one stream. The same entries give the same alerts, with the same ids. */
export class Engine {
  private readonly workspace: Workspace;
  private readonly rules: RuleBook;
  private readonly timeline: Timeline;
  private readonly buffer = new ReorderBuffer();

  constructor(options: EngineOptions) {
    this.workspace = new Workspace(options);
    this.rules = new RuleBook(this.workspace);
    this.timeline = new Timeline(this.workspace, this.rules, this.buffer);
  }

  /** Takes a snapshot's chunks in order. To change the number of shards, give it every old shard's. */
  static loader(options: EngineOptions): EngineLoader {
    const engine = new Engine(options);
    const reader = new SnapshotReader(engine.workspace, engine.rules, engine.buffer);
    return { add: (chunk) => reader.add(chunk), finish: () => engine };
  }

  apply(entry: LogEntry): RaisedAlert[] {
    const [raised = []] = [...this.applyInParts(entry, Infinity)];
    return raised;
  }

  /**
   * For an entry that may raise more alerts than fit in memory: it pauses, between events or deadlines,
   * whenever it has `alertsPerPart`. Until it ends, no other entry may be applied and no snapshot begun.
   */
  *applyInParts(entry: LogEntry, alertsPerPart: number): Generator<RaisedAlert[], void> {
    switch (entry.kind) {
      case 'events':
        this.workspace.tracer?.noteLate(entry, this.rules.records.keys());
        this.buffer.add(entry);
        return yield* this.timeline.advance(entry.untilMs, lastSequenceOf(entry), alertsPerPart);
      case 'tick':
        return yield* this.timeline.advance(entry.untilMs, NaN, alertsPerPart);
      case 'rule':
        this.rules.save(entry);
        return;
      case 'ruleRemoved':
        this.rules.remove(entry);
        return;
      case 'table':
        if (entry.table) this.workspace.tables.set(entry.name, entry.table);
        else this.workspace.tables.delete(entry.name);
    }
  }

  /** The stream time of the next waiting event or deadline, or Infinity. Nothing happens before it. */
  nextDueMs(): number {
    return Math.min(this.buffer.nextMs, this.workspace.deadlines.nextMs);
  }

  stats(ruleId: string): RuleStats | undefined {
    return this.rules.stats(ruleId);
  }

  /** The rule's latest version, if it is running. */
  compiled(ruleId: string): CompiledRule | undefined {
    return this.rules.records.get(ruleId)?.runners.at(-1)?.raiser.compiled;
  }

  /** The totals of each rule that may have changed since the last call. */
  takeChangedStats(): Map<string, RuleStats> {
    const changed = new Map<string, RuleStats>();
    for (const ruleId of this.workspace.changed) {
      changed.set(ruleId, this.rules.stats(ruleId) ?? NO_STATS);
      for (const runner of this.rules.records.get(ruleId)?.runners ?? []) runner.changed = false;
    }
    this.workspace.changed.clear();
    return changed;
  }

  /** `key` is the value of a one-field key, or a JSON object. */
  partials(ruleId: string, { key, limit }: { key?: string; limit: number }): OpenPartial[] {
    const partials: OpenPartial[] = [];
    for (const runner of this.rules.records.get(ruleId)?.runners ?? []) {
      for (const partial of openPartialsOf(runner, key)) {
        if (partials.length >= limit) return partials;
        partials.push(partial);
      }
    }
    return partials;
  }

  /** The state as of this call, in chunks. Entries may be applied between chunks. */
  snapshot(): IterableIterator<string> {
    return new SnapshotWriter(this.workspace, this.rules, this.buffer);
  }
}

function lastSequenceOf({ firstSequence, events }: EventsEntry): number {
  return events.length > 0 ? firstSequence + events.length - 1 : NaN;
}
