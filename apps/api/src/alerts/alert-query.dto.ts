import { ALERT_STATUSES } from '@tocsin/delivery';
import { parseJson } from '@tocsin/formats';
import { ALERT_KINDS, ALERT_SEVERITIES, type AlertFilter } from '@tocsin/store';
import { InputError, isJsonObject, type JsonObject } from '@tocsin/values';
import { createZodDto } from 'nestjs-zod';
import { z } from 'zod';
import { textSchema, timeSchema } from '../http/field-schemas';
import { pageQuerySchema } from '../http/paging';

/** `a,b`, or the parameter given twice. */
function anyOf<Name extends string>(names: readonly Name[]): z.ZodOptional<z.ZodType<Name[]>> {
  return z
    .union([z.string(), z.array(z.string())])
    .transform((given) => [given].flat().flatMap((text) => text.split(',')) as Name[])
    .refine((given) => given.every((name) => names.includes(name)), `must be one of ${names.join(', ')}.`)
    .optional()
    .describe(`Any of ${names.join(', ')}, with commas between.`);
}

const filterQuerySchema = z.strictObject({
  ruleId: textSchema(1000).optional(),
  stream: textSchema(1000).optional(),
  kind: anyOf(ALERT_KINDS),
  severity: anyOf(ALERT_SEVERITIES),
  status: anyOf(ALERT_STATUSES),
  silenced: z.stringbool().optional(),
  key: z
    .string()
    .optional()
    .describe('The whole key as a JSON object, or the value of a key with one field.'),
  from: timeSchema.optional().describe('Alerts whose `time` is this or later.'),
  to: timeSchema.optional().describe('Alerts whose `time` is before this.'),
});

export class AlertListQueryDto extends createZodDto(filterQuerySchema.extend(pageQuerySchema.shape)) {}

export class AlertQueryDto extends createZodDto(
  z.strictObject({ include: z.enum(['stepTimes']).optional() }),
) {}

export class AlertCountQueryDto extends createZodDto(
  filterQuerySchema.extend({
    buckets: z.coerce.number().int().min(1).max(500).default(60).describe('How many buckets at most.'),
  }),
) {}

export class LiveQueryDto extends createZodDto(
  filterQuerySchema.extend({
    after: z.string().optional().describe('As `Last-Event-ID`, which wins. 0 starts at the oldest alert.'),
  }),
) {}

export function toAlertFilter(query: z.output<typeof filterQuerySchema>): AlertFilter {
  const { ruleId, stream, kind, severity, status, silenced, key, from: fromMs, to: toMs } = query;
  return { ruleId, stream, kind, severity, status, silenced, key: key && readKey(key), fromMs, toMs };
}

function readKey(text: string): JsonObject | string {
  try {
    const value = parseJson(text);
    return isJsonObject(value) ? value : text;
  } catch (error) {
    if (error instanceof InputError) return text;
    throw error;
  }
}
