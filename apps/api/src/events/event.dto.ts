import { slugSchema } from '@tocsin/rules';
import { createZodDto } from 'nestjs-zod';
import { z } from 'zod';
import { ALERT_EXAMPLE, alertSchema } from '../alerts/alert.dto';
import { pageQuerySchema, pageSchema } from '../http/paging';

const EVENT_EXAMPLE = { type: 'login.failed', user: 'u17', timestamp: '2024-03-04T10:15:02Z' };

const flag = z.stringbool({ truthy: ['true', '1', ''], falsy: ['false', '0'] }).optional();
const stream = slugSchema.default('default');
const eventSchema = z.looseObject({}).meta({ examples: [EVENT_EXAMPLE] });

const readingSchema = z.strictObject({
  format: z.string().optional().describe('json, ndjson, csv or tsv, if the body does not make it plain.'),
  encoding: z.string().optional().describe('Of text that is not Unicode, such as windows-1252.'),
  delimiter: z.string().optional().describe('Between the columns of CSV.'),
  decimal: z.string().optional().describe('point or comma, in the numbers of CSV.'),
});

export class ReadingQueryDto extends createZodDto(readingSchema) {}

export class IngestQueryDto extends createZodDto(
  readingSchema.extend({
    stream: stream.describe('It is created on first use.'),
    wait: flag.describe('Answer once the events have been matched, with the alerts that they raised.'),
  }),
) {}

export class EventDto extends createZodDto(
  eventSchema.meta({
    description:
      'Any JSON object. A list of them, NDJSON, CSV, TSV and CloudEvents work too, gzipped or not.',
    examples: [EVENT_EXAMPLE],
  }),
) {}

const acceptedSchema = z.object({
  accepted: z.int().describe('All of them: a request is stored whole or not at all.'),
  late: z.int().describe("How many were behind the stream's clock."),
});

export class AcceptedDto extends createZodDto(
  acceptedSchema.meta({ examples: [{ accepted: 4, late: 0 }] }),
) {}

export class MatchedDto extends createZodDto(
  acceptedSchema
    .extend({ alerts: z.array(alertSchema).describe('The first 10,000, oldest first.') })
    .meta({ examples: [{ accepted: 2, late: 0, alerts: [ALERT_EXAMPLE] }] }),
) {}

export class ParsedEventsDto extends createZodDto(
  z.object({ events: z.array(eventSchema) }).meta({ examples: [{ events: [EVENT_EXAMPLE] }] }),
) {}

export class EventQueryDto extends createZodDto(
  pageQuerySchema.extend({
    stream,
    late: flag.describe('Only the late ones.'),
    details: flag.describe('Wraps each with its time and arrival.'),
  }),
) {}

const detailedEventSchema = z.object({
  sequence: z.int().describe("Counted from 0, in the stream's order of arrival."),
  time: z.iso.datetime().nullable().describe('As rules saw it; null for a late event that they did not see.'),
  arrivedAt: z.iso.datetime(),
  late: z.boolean(),
  event: eventSchema,
});

export class EventPageDto extends createZodDto(
  pageSchema(z.union([eventSchema, detailedEventSchema]).meta({ examples: [EVENT_EXAMPLE] })),
) {}
