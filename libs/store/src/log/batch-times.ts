import { isDeepStrictEqual } from 'node:util';
import { type EventBatch, readBatchTimes } from '@tocsin/formats';
import type { DecidedTime } from '@tocsin/rules';
import { fieldReader, InputError } from '@tocsin/values';

type FieldTime = Exclude<DecidedTime, 'arrival'>;

interface Reading {
  time: FieldTime;
  arrivalMs: number;
  outcome: Float64Array | InputError;
}

/** The times of one request's events. Reading them can take seconds, so a commit that is planned again does not. */
export class BatchTimes {
  private last: Reading | undefined;

  constructor(private readonly batch: EventBatch) {}

  /** A copy, which the clock may rewrite. Throws an `InputError` if a time cannot be used. */
  read(time: DecidedTime, arrivalMs: number): Float64Array {
    const { events } = this.batch;
    if (time === 'arrival') return new Float64Array(events.length);
    if (!this.last || !isDeepStrictEqual(this.last.time, time)) this.last = this.readAfresh(time, arrivalMs);
    const { outcome, arrivalMs: earlierMs } = this.last;
    if (outcome instanceof InputError) throw outcome;
    if (arrivalMs === earlierMs) return outcome.slice();

    // An event with no time happens when it is appended. At the earlier time it could be late.
    const readField = fieldReader(time.field);
    return outcome.map((timeMs, index) =>
      timeMs === earlierMs && (readField(events[index]!) ?? '') === '' ? arrivalMs : timeMs,
    );
  }

  private readAfresh(time: FieldTime, arrivalMs: number): Reading {
    try {
      return { time, arrivalMs, outcome: readBatchTimes(this.batch, time, arrivalMs) };
    } catch (error) {
      if (error instanceof InputError) return { time, arrivalMs, outcome: error };
      throw error;
    }
  }
}
