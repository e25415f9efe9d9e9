import { createZodDto } from 'nestjs-zod';
import { z } from 'zod';
import { anyObject } from '../http/field-schemas';
import { pageQuerySchema } from '../http/paging';

export const STATS_EXAMPLE = {
  eventsSeen: 7121,
  missingKey: 12,
  typeMismatches: 0,
  steps: [
    { name: 'fails', reached: 713, taken: 1840 },
    { name: 'success', reached: 310, taken: 4 },
  ],
  openPartials: 9,
  matches: 4,
  rejected: 0,
  timeouts: 700,
  throttled: 0,
  overflows: 0,
  lastError: null,
};

export const statsSchema = z
  .object({
    eventsSeen: z.int().describe('Events that passed the filter.'),
    missingKey: z.int().describe('Events left out because they lacked a key field.'),
    typeMismatches: z.int().describe('Times that a condition set a number against text.'),
    steps: z.array(
      z.object({
        name: z.string(),
        reached: z.int().describe('Partial matches that entered the step.'),
        taken: z.int().describe('Events that it took.'),
      }),
    ),
    openPartials: z.int(),
    matches: z.int(),
    rejected: z.int().describe('Finished matches that failed `having`.'),
    timeouts: z.int(),
    throttled: z.int(),
    overflows: z.int().describe('Partial matches and alerts that were shed at a limit.'),
    lastError: z.object({ time: z.iso.datetime(), message: z.string() }).nullable(),
  })
  .meta({ examples: [STATS_EXAMPLE] });

export class RuleStatsDto extends createZodDto(statsSchema) {}

export class PartialsQueryDto extends createZodDto(
  pageQuerySchema.extend({
    key: z.string().max(1000).optional().describe('The value of a key of one field, or a JSON object.'),
  }),
) {}

const partialSchema = z.object({
  ruleVersion: z.int(),
  key: anyObject,
  state: z.enum(['waiting', 'held']).describe('`held` is a match that waits for an earlier one to end.'),
  steps: z.record(z.string(), z.array(anyObject)).describe('The events taken so far.'),
  awaiting: z.array(z.string()).describe('The steps that could take its next event.'),
  startedAt: z.iso.datetime(),
  deadline: z.iso.datetime().nullable(),
});

export class PartialsPageDto extends createZodDto(
  z
    .object({
      items: z.array(partialSchema),
      next: z
        .string()
        .nullable()
        .describe('Matching goes on between pages, so they may overlap or leave gaps.'),
      truncated: z.boolean().describe('There are more than can be listed. Ask for one key.'),
    })
    .meta({
      examples: [
        {
          items: [
            {
              ruleVersion: 2,
              key: { user: 'u17' },
              state: 'waiting',
              steps: { fails: [{ type: 'login.failed', user: 'u17' }] },
              awaiting: ['fails'],
              startedAt: '2024-03-04T10:15:02.000Z',
              deadline: '2024-03-04T10:16:02.000Z',
            },
          ],
          next: null,
          truncated: false,
        },
      ],
    }),
) {}
