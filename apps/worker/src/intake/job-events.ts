import { checkEvents, readEvents } from '@tocsin/formats';
import { checkShape, slugSchema } from '@tocsin/rules';
import type { AppendRequest } from '@tocsin/store';
import type { Job } from 'bullmq';
import { z } from 'zod';

const jobDataSchema = z.strictObject({
  stream: slugSchema.default('default'),
  events: z.unknown(),
});

/** What a job asks to have stored. Throws an InputError if it is a bad one. */
export async function readJob(job: Job<unknown>): Promise<AppendRequest> {
  const { stream, events } = checkShape(jobDataSchema, job.data);
  return {
    stream,
    // Text is the way past what BullMQ would refuse or round: `\u0000` on Postgres, and long integers.
    batch:
      typeof events === 'string'
        ? await readEvents(Buffer.from(events), { headers: {} })
        : checkEvents(events),
    idempotencyKey: keyOf(job),
  };
}

/** The id alone is not enough: ids start again when Redis loses its data, and producers reuse their own. */
export function keyOf(job: Job<unknown>): string {
  return `queue:${job.id!}:${job.timestamp}`;
}
