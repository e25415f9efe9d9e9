import type { CompiledRule } from '@tocsin/rules';
import type { RaisedAlert } from './alert';
import { BLOCK } from './key-lookahead';
import type { EventsEntry, LogEntry } from './log-entry';
import { openPartialsOf } from './open-partials';
import { Raised } from './raised';
import { ReorderBuffer, type Run, type Stretch } from './reorder-buffer';
import { RuleBook } from './rule-book';
import type { OpenPartial, RuleStats } from './rule-report';
import { SnapshotReader } from './snapshot-reader';
import { SnapshotWriter } from './snapshot-writer';
import { type EngineOptions, Workspace } from './workspace';

export interface EngineLoader {
  add(chunk: string): void;
  finish(): Engine;
}

/** One shard of one stream. The same entries give the same alerts, with the same ids. */
export class Engine {
  private readonly workspace: Workspace;
  private readonly rules: RuleBook;
  private readonly buffer = new ReorderBuffer();

  constructor(options: EngineOptions) {
    this.workspace = new Workspace(options);
    this.rules = new RuleBook(this.workspace);
  }

  /** Takes a snapshot's chunks in order. To change the number of shards, give it every old shard's. */
  static loader(options: EngineOptions): EngineLoader {
    const engine = new Engine(options);
    const reader = new SnapshotReader(engine.workspace, engine.rules, engine.buffer);
    return { add: (chunk) => reader.add(chunk), finish: () => engine };
  }

  apply(entry: LogEntry): RaisedAlert[] {
    switch (entry.kind) {
      case 'events':
        this.workspace.tracer?.noteLate(entry, this.rules.records.keys());
        this.buffer.add(entry);
        return this.advance(entry.untilMs, lastSequenceOf(entry));
      case 'tick':
        return this.advance(entry.untilMs, NaN);
      case 'rule':
        this.rules.save(entry);
        return [];
      case 'ruleRemoved':
        this.rules.retire(entry.ruleId, entry.partials);
        return [];
      case 'table':
        if (entry.table) this.workspace.tables.set(entry.name, entry.table);
        else this.workspace.tables.delete(entry.name);
        return [];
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
      changed.set(ruleId, this.rules.stats(ruleId)!);
      for (const runner of this.rules.recordOf(ruleId).runners) runner.changed = false;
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

  private advance(untilMs: number, cause: number): RaisedAlert[] {
    const { workspace, buffer } = this;
    for (let stretch = buffer.take(untilMs); stretch; stretch = buffer.take(untilMs)) this.match(stretch);
    workspace.cause = cause;
    this.expireUpTo(untilMs);
    this.rules.tidy(untilMs);
    workspace.block.events = [];
    workspace.moment.leave();
    workspace.matchMoment.leave();

    const { raised } = workspace;
    workspace.raised = [];
    return raised.sort((a, b) => Raised.order(a, b));
  }

  private match({ run, from, to }: Stretch): void {
    for (let start = from; start < to; start += BLOCK)
      this.matchBlock(run, start, Math.min(to, start + BLOCK));
  }

  private matchBlock({ events, timesMs, sequences }: Run, from: number, to: number): void {
    const { workspace } = this;
    const { moment, deadlines, block } = workspace;
    const { index } = this.rules;
    block.events = events;
    block.from = from;
    block.to = to;
    block.number++;
    index.lookUp(events, from, to);
    for (let at = from; at < to; at++) {
      const timeMs = timesMs[at]!;
      workspace.cause = sequences[at]!;
      // Expire first, or an event at the deadline would complete a closed window.
      if (deadlines.nextMs <= timeMs) this.expireUpTo(timeMs);
      moment.subject = events[at]!;
      moment.nowMs = moment.subjectMs = timeMs;
      moment.ordinal++;
      block.place = at - from;
      index.dispatch(at - from);
    }
  }

  private expireUpTo(timeMs: number): void {
    const { deadlines, moment } = this.workspace;
    for (let key = deadlines.next; key && deadlines.nextMs <= timeMs; key = deadlines.next) {
      moment.nowMs = deadlines.nextMs;
      key.runner.expire(key);
    }
  }
}

function lastSequenceOf({ firstSequence, events }: EventsEntry): number {
  return events.length > 0 ? firstSequence + events.length - 1 : NaN;
}
