import { saveKey } from '@tocsin/pattern';
import type { ReorderBuffer, Stretch } from './reorder-buffer';
import type { RuleBook } from './rule-book';
import type { KeyState, RuleRunner } from './rule-runner';
import { SNAPSHOT_FORMAT, type SnapshotRecord } from './snapshot-format';
import type { Workspace } from './workspace';

/** About 10 ms of work. */
const CHUNK_CHARS = 512 * 1024;
const ITEMS_PER_RECORD = 500;

/**
 * Writes the state as it was when this was made, a chunk at a time, while matching goes on between
 * chunks. All but the keys is captured at once, by reference. A key is written when its turn comes, or
 * just before it would change.
 */
export class SnapshotWriter implements IterableIterator<string> {
  private readonly records: Iterator<SnapshotRecord>;
  private readonly savedEarly: string[] = [];
  private readonly number: number;
  private open = true;

  constructor(
    private readonly workspace: Workspace,
    rules: RuleBook,
    buffer: ReorderBuffer,
  ) {
    if (workspace.saveBeforeChange) throw new Error('A snapshot is already being written.');
    const runners = [...rules.records.values()].flatMap((record) => record.runners);
    const { shards, moment, tables } = workspace;
    this.number = ++workspace.snapshots;
    this.records = concat<SnapshotRecord>([
      [{ record: 'header', format: SNAPSHOT_FORMAT, shards, ordinal: moment.ordinal }],
      [...tables].map(([name, table]) => ({ record: 'table', name, table })),
      [...rules.records.keys()].map((ruleId) => ({ record: 'stats', ruleId, stats: rules.stats(ruleId)! })),
      runners.map(ruleRecord),
      ...buffer.contents().map(waitingRecords),
      ...runners.filter((runner) => !runner.raiser.throttle.isEmpty).flatMap(throttleRecords),
      ...runners.map((runner) => this.keyRecords(runner.keys.keys())),
    ]);
    workspace.saveBeforeChange = (key) => {
      if (key.savedIn < this.number) this.savedEarly.push(JSON.stringify(this.keyRecord(key)));
    };
  }

  [Symbol.iterator](): this {
    return this;
  }

  next(): IteratorResult<string> {
    let chunk = '';
    while (this.open && chunk.length < CHUNK_CHARS) {
      const next = this.records.next();
      const line = next.done ? this.savedEarly.pop() : JSON.stringify(next.value);
      if (line === undefined) this.return();
      else chunk += `${line}\n`;
    }
    return chunk === '' ? { done: true, value: undefined } : { done: false, value: chunk };
  }

  return(): IteratorResult<string> {
    if (this.open) this.workspace.saveBeforeChange = null;
    this.open = false;
    return { done: true, value: undefined };
  }

  private *keyRecords(keys: Iterable<KeyState>): Generator<SnapshotRecord> {
    for (const key of keys) if (key.savedIn < this.number) yield this.keyRecord(key);
  }

  private keyRecord(key: KeyState): SnapshotRecord {
    key.savedIn = this.number;
    const { ruleId, since } = key.runner;
    return { record: 'key', ruleId, since, key: key.text, matches: saveKey(key) };
  }
}

function ruleRecord({ raiser, nfa, since, draining }: RuleRunner): SnapshotRecord {
  const { compiled, version } = raiser;
  return {
    record: 'rule',
    rule: compiled.rule,
    since,
    version,
    draining,
    copiesOwed: raiser.copiesOwed,
    workOwed: nfa.work.owed,
  };
}

function waitingRecords({ run, from, to }: Stretch): Iterable<SnapshotRecord> {
  return inPieces(from, to, (start, end) => ({
    record: 'waiting',
    events: run.events.slice(start, end),
    timesMs: [...run.timesMs.subarray(start, end)],
    sequences: [...run.sequences.subarray(start, end)],
    tieBreak: run.tieBreak,
  }));
}

function throttleRecords({ ruleId, since, raiser }: RuleRunner): Iterable<SnapshotRecord>[] {
  return (['match', 'timeout'] as const).map((kind) => {
    const keys = [...raiser.throttle.raisedAtMs[kind].keys()];
    const timesMs = [...raiser.throttle.raisedAtMs[kind].values()];
    return inPieces(0, keys.length, (start, end) => ({
      record: 'throttle',
      ruleId,
      since,
      kind,
      keys: keys.slice(start, end),
      raisedAtMs: timesMs.slice(start, end),
    }));
  });
}

function* inPieces(
  from: number,
  to: number,
  piece: (start: number, end: number) => SnapshotRecord,
): Generator<SnapshotRecord> {
  for (let start = from; start < to; start += ITEMS_PER_RECORD)
    yield piece(start, Math.min(to, start + ITEMS_PER_RECORD));
}

function* concat<Item>(parts: Iterable<Item>[]): Generator<Item> {
  for (const part of parts) yield* part;
}
