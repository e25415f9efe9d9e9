import type { ShardContext } from './shard-context';

/** Events move the clock themselves, so a tick is considered only after this long without any. */
const PAUSE_MS = 20;
const RETRY_MS = 500;
const MAX_SLEEP_MS = 3_600_000;

/** Has a tick appended to a stream's log when wall time reaches what one of its shards is waiting for. */
export class TickTimer {
  /** When the wait ends, if it depends on how long the stream has been quiet. */
  quietUntilMs = Infinity;
  private dueMs = Infinity;
  private timer: NodeJS.Timeout | undefined;
  private firesAtMs = Infinity;

  constructor(
    private readonly context: ShardContext,
    private readonly streamId: number,
  ) {}

  /** `dueMs` is in stream time. Entries that did not move the clock must not keep putting the tick off. */
  watch(dueMs: number, clockMoved: boolean): void {
    this.dueMs = dueMs;
    if (dueMs === Infinity) this.stop();
    else if (clockMoved || this.firesAtMs > Date.now() + PAUSE_MS) this.sleep(PAUSE_MS);
  }

  stop(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.firesAtMs = this.quietUntilMs = Infinity;
  }

  private sleep(durationMs: number): void {
    clearTimeout(this.timer);
    this.firesAtMs = Date.now() + durationMs;
    this.timer = setTimeout(() => void this.fire(), durationMs);
  }

  private async fire(): Promise<void> {
    const { timer } = this;
    this.firesAtMs = Infinity;
    try {
      const next = await this.context.clocks.tickIfDue(this.streamId, this.dueMs);
      // After a tick, the shard reads it and says what it waits for next.
      if (this.timer !== timer || next === 'ticked') return;
      this.quietUntilMs = next.byQuiet ? next.atMs : Infinity;
      if (next.atMs < Infinity)
        this.sleep(Math.min(Math.max(1, Math.ceil(next.atMs - Date.now())), MAX_SLEEP_MS));
    } catch (error) {
      this.context.reportFailure('could not move a clock', error, { streamId: this.streamId });
      if (this.timer === timer) this.sleep(RETRY_MS);
    }
  }
}
