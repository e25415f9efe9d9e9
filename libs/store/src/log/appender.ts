import { createHash } from 'node:crypto';
import type { EventBatch } from '@tocsin/formats';
import type { Database } from '../database/database';
import type { Transaction } from '../database/queryable';
import { OverloadedError, UnavailableError } from '../errors';
import { MAX_STREAMS } from '../streams/catalog';
import { StreamStore } from '../streams/stream-store';
import { BatchTimes } from './batch-times';
import { CommitPlan, type PlannedRequest } from './commit-plan';
import {
  appendAfter,
  findReceipts,
  lockHead,
  type LogHead,
  readHead,
  type Receipt,
  wallNowMs,
} from './log-head';

const MIB = 1024 * 1024;
/** One request may be larger. */
const MAX_GROUP_BYTES = 2 * MIB;
/** Of requests that wait for their commit, over all streams. */
const MAX_WAITING_BYTES = 128 * MIB;
const MAX_LAG_BYTES = 1024 * MIB;
/** Reading fewer times under the stream's lock costs less than a round trip to avoid it. */
const MANY_EVENTS = 2000;

const NOTHING_APPENDED: Receipt = {
  streamId: 0,
  position: 0,
  matchedAtMs: -Infinity,
  firstSequence: 0,
  accepted: 0,
  late: 0,
};

export interface AppendRequest {
  stream: string;
  batch: EventBatch;
  idempotencyKey?: string;
}

interface Waiting extends PlannedRequest {
  resolve(result: Receipt): void;
  reject(error: unknown): void;
}

interface Commit {
  before: LogHead;
  head: LogHead;
  /** One for each request. */
  outcomes: (Receipt | Error)[];
}

/**
 * Makes events durable. A stream has one commit under way at a time, and the requests that arrive
 * meanwhile share the next, in the order of the calls. A request that is refused fails alone.
 */
export class Appender {
  private readonly streams: StreamStore;
  private readonly queues = new Map<string, Waiting[]>();
  private readonly draining = new Set<Promise<void>>();
  /** Each stream's head as this appender left it. */
  private readonly heads = new Map<string, LogHead>();
  private waitingBytes = 0;

  constructor(
    private readonly database: Database,
    private readonly maxLagEvents: number,
    /** Told when a stream's first event has put it on arrival time, which its sender may not have meant. */
    private readonly onArrivalTime?: (stream: string) => void,
  ) {
    this.streams = new StreamStore(database);
  }

  /** After an `UnavailableError` the events may have been stored: repeat the call with the same key. */
  append({ stream, batch, idempotencyKey }: AppendRequest): Promise<Receipt> {
    if (batch.events.length === 0) return Promise.resolve(NOTHING_APPENDED);
    return new Promise((resolve, reject) => {
      if (this.waitingBytes > MAX_WAITING_BYTES) {
        throw new OverloadedError('Events are arriving faster than the database stores them.', 1);
      }
      this.waitingBytes += batch.ndjson.length;
      const keyHash = idempotencyKey === undefined ? undefined : hashKey(idempotencyKey);
      this.queueOf(stream).push({ batch, times: new BatchTimes(batch), keyHash, resolve, reject });
    });
  }

  /** Waits for the commits that are under way. */
  async close(): Promise<void> {
    await Promise.all(this.draining);
  }

  private queueOf(stream: string): Waiting[] {
    let queue = this.queues.get(stream);
    if (!queue) {
      this.queues.set(stream, (queue = []));
      const draining: Promise<void> = this.drain(stream, queue).finally(() => this.draining.delete(draining));
      this.draining.add(draining);
    }
    return queue;
  }

  private async drain(stream: string, queue: Waiting[]): Promise<void> {
    do {
      // Requests that are already in the sockets' buffers get to join.
      await new Promise(setImmediate);
      const group = takeGroup(queue);
      try {
        const { before, head, outcomes } = await this.commit(stream, group);
        if (before.time === null && head.time === 'arrival') this.onArrivalTime?.(stream);
        if (this.heads.size >= MAX_STREAMS) this.heads.clear();
        this.heads.set(stream, head);
        for (const [at, outcome] of outcomes.entries()) {
          if (outcome instanceof Error) group[at]!.reject(outcome);
          else group[at]!.resolve(outcome);
        }
      } catch (error) {
        // Those behind would each wait out the same failure in turn.
        if (error instanceof UnavailableError) for (const behind of queue.splice(0)) group.push(behind);
        for (const request of group) request.reject(error);
      }
      for (const { batch } of group) this.waitingBytes -= batch.ndjson.length;
    } while (queue.length > 0);
    this.queues.delete(stream);
  }

  private async commit(stream: string, group: Waiting[]): Promise<Commit> {
    const known = this.heads.get(stream);
    this.heads.delete(stream);
    let commit = known && (await this.commitAfter(known, group));
    while (!commit) {
      await this.readTimesAhead(stream, group);
      commit = await this.database.transaction((tx) => this.commitLocked(tx, stream, group));
      if (!commit) await this.streams.ensure(stream);
    }
    return commit;
  }

  /** The usual case, in one round trip: nobody else has appended since this appender did. */
  private async commitAfter(known: LogHead, group: Waiting[]): Promise<Commit | undefined> {
    if (this.isFarBehind(known)) return undefined;
    const plan = new CommitPlan(known, wallNowMs(known));
    const outcomes = group.map((request) => plan.add(request));
    // A refusal must not rest on settings that may have changed.
    if (outcomes.some((outcome) => outcome instanceof Error)) return undefined;
    const head = await appendAfter(this.database, known, plan.toAppend());
    return head && { before: known, head, outcomes };
  }

  /** A trial plan, after which the real one is quick. Postgres would end a transaction that idled for seconds. */
  private async readTimesAhead(stream: string, group: Waiting[]): Promise<void> {
    if (group.reduce((count, { batch }) => count + batch.events.length, 0) < MANY_EVENTS) return;
    const head = await readHead(this.database, stream);
    if (!head || this.isFarBehind(head)) return;
    const trial = new CommitPlan(head, wallNowMs(head));
    for (const request of group) trial.add(request);
  }

  private async commitLocked(tx: Transaction, stream: string, group: Waiting[]): Promise<Commit | undefined> {
    const locked = await lockHead(tx, stream);
    if (!locked) return undefined;
    const keyHashes = group.flatMap(({ keyHash }) => keyHash ?? []);
    const receipts = keyHashes.length > 0 ? await findReceipts(tx, locked.streamId, keyHashes) : [];
    const answered = new Map(receipts.map(({ keyHash, ...receipt }) => [keyHash, receipt]));
    const plan = new CommitPlan(locked, wallNowMs(locked));
    const outcomes = group.map((request) => {
      const first = answered.get(request.keyHash ?? '');
      if (first) return first;
      return this.isFarBehind(locked) ? tooFarBehind(stream, locked) : plan.add(request);
    });
    const head = plan.isEmpty ? locked : await appendAfter(tx, locked, plan.toAppend());
    return head && { before: locked, head, outcomes };
  }

  private isFarBehind(head: LogHead): boolean {
    return head.lagEvents >= this.maxLagEvents || head.lagBytes >= MAX_LAG_BYTES;
  }
}

function takeGroup(queue: Waiting[]): Waiting[] {
  let bytes = 0;
  const overflow = queue.findIndex(({ batch }) => (bytes += batch.ndjson.length) > MAX_GROUP_BYTES);
  return queue.splice(0, overflow < 0 ? queue.length : Math.max(1, overflow));
}

/** A key may be of any length and hold any code unit; its hash fits an index. */
function hashKey(key: string): string {
  return createHash('sha256').update(key, 'utf16le').digest('base64url');
}

function tooFarBehind(stream: string, { lagEvents }: LogHead): OverloadedError {
  return new OverloadedError(
    `Matching on stream "${stream}" is ${lagEvents} events behind. Try again shortly, and check that a worker is running.`,
    2,
  );
}
