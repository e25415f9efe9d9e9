import { durationSchema, slugSchema, timeSettingsSchema } from '@tocsin/rules';
import { parseDuration } from '@tocsin/values';
import { createZodDto } from 'nestjs-zod';
import { z } from 'zod';
import { pageSchema } from '../http/paging';

const MAX_SHARDS = 64;

export const settingsSchema = z
  .strictObject({
    time: timeSettingsSchema
      .nullish()
      .describe('"arrival", or how to read and order the times that events carry.'),
    retention: durationSchema
      .refine((text) => parseDuration(text) !== 0, 'must be at least 1ms.')
      .optional()
      .describe('How long events are kept, from their arrival. Default 7d.'),
    shards: z
      .int()
      .min(1)
      .max(MAX_SHARDS)
      .optional()
      .describe('How many workers can share its matching. Default 1.'),
  })
  .meta({ examples: [{ time: { field: 'timestamp', lateness: '60s' }, retention: '30d', shards: 4 }] });

const streamSchema = z
  .object({
    name: z.string(),
    time: timeSettingsSchema.nullable().describe('Null until it is set, or the first event decides it.'),
    retention: z.string(),
    shards: z.int(),
    clock: z.iso.datetime().nullable().describe('An event before this is late.'),
    lag: z.int().describe('Events that were accepted and that the slowest shard has yet to read.'),
    lagMs: z.int().describe('How long the oldest unread entry of the log has waited.'),
    events: z.int().describe('Accepted since the stream was created.'),
    late: z.int().describe('How many of those were late.'),
    createdAt: z.iso.datetime(),
  })
  .meta({
    examples: [
      {
        name: 'default',
        time: { field: 'timestamp', lateness: '1s', zone: 'UTC', late: 'list', quiet: 'advance' },
        retention: '7d',
        shards: 1,
        clock: '2024-03-04T10:15:08.000Z',
        lag: 0,
        lagMs: 0,
        events: 7121,
        late: 3,
        createdAt: '2024-03-01T09:00:00.000Z',
      },
    ],
  });

/** The fields of answers that are not settings. */
export const READ_ONLY_FIELDS = Object.keys(streamSchema.shape).filter(
  (name) => !(name in settingsSchema.shape),
);

export class StreamNameDto extends createZodDto(z.object({ name: slugSchema })) {}

export class StreamSettingsDto extends createZodDto(settingsSchema) {}

export class StreamDto extends createZodDto(streamSchema) {}

export class StreamPageDto extends createZodDto(pageSchema(streamSchema)) {}

export class ClockMoveDto extends createZodDto(
  z
    .strictObject({
      time: z
        .union([z.string(), z.number()], { error: 'expected a time such as 2024-03-05T00:00:00Z.' })
        .describe("Written as the stream's events write theirs. A time behind the clock changes nothing."),
    })
    .meta({ examples: [{ time: '2024-03-05T00:00:00Z' }] }),
) {}
