import { admit, clockSettings, type ClockState } from '@tocsin/engine';
import type { EventBatch } from '@tocsin/formats';
import { type DecidedTime, decideTime } from '@tocsin/rules';
import { InputError } from '@tocsin/values';
import type { BatchTimes } from './batch-times';
import { type PackedEvents, packEvents } from './entry-format';
import type { Append, LogHead, Receipt } from './log-head';

export interface PlannedRequest {
  batch: EventBatch;
  times: BatchTimes;
  keyHash: string | undefined;
}

/** Runs the requests of one commit through the stream's clock, in order, and builds their entry. */
export class CommitPlan {
  private time: DecidedTime | null;
  private clock: ClockState;
  private untilMs = -Infinity;
  private eventCount = 0;
  private readonly parts: PackedEvents[] = [];
  private readonly late: number[] = [];
  private readonly receipts = new Map<string, Receipt>();

  constructor(
    private readonly head: LogHead,
    private readonly wallMs: number,
  ) {
    this.time = head.time;
    this.clock = head.clock;
  }

  get isEmpty(): boolean {
    return this.eventCount === 0;
  }

  /** A request that is refused leaves the plan as it was. */
  add(request: PlannedRequest): Receipt | InputError {
    const { keyHash } = request;
    const first = keyHash === undefined ? undefined : this.receipts.get(keyHash);
    if (first) return first;
    try {
      const receipt = this.admit(request);
      if (keyHash !== undefined) this.receipts.set(keyHash, receipt);
      return receipt;
    } catch (error) {
      if (error instanceof InputError) return error;
      throw error;
    }
  }

  toAppend(): Append {
    const { wallMs, clock, time, untilMs, late, receipts } = this;
    const { body, expandedBytes } = packEvents(this.parts);
    const bytes = this.parts.reduce((sum, part) => sum + part.ndjson.length, 0);
    const tieBreak = time === 'arrival' ? undefined : time?.tieBreak;
    return {
      wallMs,
      clock,
      time,
      header: { kind: 'events', untilMs, tieBreak, late, expandedBytes },
      events: { count: this.eventCount, lateCount: late.length, bytes, body },
      receipts,
    };
  }

  private admit({ batch, times }: PlannedRequest): Receipt {
    const { events, ndjson } = batch;
    const { head, wallMs } = this;
    const time = this.time ?? decideTime(head.configuredTime ?? undefined, events[0]!);
    const timesMs = times.read(time, wallMs);
    const { state, untilMs, late, matchedAtMs } = admit(this.clock, clockSettings(time), timesMs, wallMs);
    const firstIndex = this.eventCount;
    this.time = time;
    this.clock = state;
    this.untilMs = untilMs;
    this.eventCount += events.length;
    this.parts.push({ timesMs, ndjson });
    for (const index of late) this.late.push(firstIndex + index);
    return {
      streamId: head.streamId,
      position: head.lastPosition + 1,
      matchedAtMs,
      firstSequence: head.eventTotal + firstIndex,
      accepted: events.length,
      late: late.length,
    };
  }
}
