import type { Database } from '../database/database';
import { prepared } from '../database/queryable';
import { CHANNEL } from './channels';
import type { LogPoint } from './log-head';

const POLL_INTERVAL_MS = 1000;

const READ_PROGRESS = prepared(
  'SELECT min(position) AS position, min(next_due_ms) AS "nextDueMs" FROM shards WHERE stream_id = $1',
);

/** Both are null once the stream is gone. */
interface Progress {
  position: number | null;
  nextDueMs: number | null;
}

interface Waiter {
  point: LogPoint;
  finish(matched: boolean): void;
}

/** Tells when points in logs have been matched. Those who wait on one stream share each look at its shards. */
export class ProgressWatcher {
  private readonly waiters = new Map<number, Set<Waiter>>();
  /** The streams being looked at, and whether there has since been a reason to look again. */
  private readonly checks = new Map<number, { again: boolean }>();
  private listening: Promise<() => void> | undefined;
  private poll: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(private readonly database: Database) {}

  /** False if the time ran out, the stream was deleted, or the watcher was closed. */
  async matched(point: LogPoint, timeoutMs: number): Promise<boolean> {
    // Not before it is needed: each listener is woken by every commit of every shard.
    await (this.listening ??= this.listen());
    if (this.closed) return false;
    return new Promise((resolve) => {
      const waiters = this.waiters.get(point.streamId) ?? new Set();
      const timeout = setTimeout(() => waiter.finish(false), timeoutMs);
      const waiter: Waiter = {
        point,
        finish: (matched) => {
          clearTimeout(timeout);
          waiters.delete(waiter);
          if (waiters.size === 0) this.waiters.delete(point.streamId);
          resolve(matched);
        },
      };
      this.waiters.set(point.streamId, waiters.add(waiter));
      void this.check(point.streamId);
    });
  }

  async close(): Promise<void> {
    this.closed = true;
    (await this.listening)?.();
    clearInterval(this.poll);
    for (const waiters of this.waiters.values()) for (const waiter of waiters) waiter.finish(false);
  }

  private listen(): Promise<() => void> {
    const checkAll = (): void => {
      for (const streamId of this.waiters.keys()) void this.check(streamId);
    };
    this.poll = setInterval(checkAll, POLL_INTERVAL_MS).unref();
    return this.database.listen(CHANNEL.progress, (payload) => {
      if (payload === null) checkAll();
      else void this.check(Number(payload));
    });
  }

  private async check(streamId: number): Promise<void> {
    const underWay = this.checks.get(streamId);
    if (underWay) {
      underWay.again = true;
      return;
    }
    const check = { again: true };
    this.checks.set(streamId, check);
    while (check.again && this.waiters.has(streamId)) {
      check.again = false;
      // The events are stored whatever happens here, so a failed look waits for the next poll.
      const progress = await this.database.row<Progress>(READ_PROGRESS, [streamId]).catch(() => undefined);
      if (progress) this.release(streamId, progress);
    }
    this.checks.delete(streamId);
  }

  private release(streamId: number, { position, nextDueMs }: Progress): void {
    for (const waiter of this.waiters.get(streamId) ?? []) {
      if (position === null || nextDueMs === null) waiter.finish(false);
      else if (position >= waiter.point.position && nextDueMs > waiter.point.matchedAtMs) waiter.finish(true);
    }
  }
}
