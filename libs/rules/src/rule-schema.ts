import type { StepDefinition } from '@tocsin/pattern';
import { z } from 'zod';
import { fieldPathSchema, positiveDurationSchema, slugSchema } from './fields';

const MAX_TIMES = 100_000;
const MAX_ENTRIES = 64;

const expression = z.string();
const stepName = z
  .string()
  .max(64)
  .regex(/^(?!__proto__$)\w+$/, 'use letters, digits and "_".');
const count = z.int().max(MAX_TIMES);

function mapOf(value: z.ZodString): z.ZodRecord<z.ZodString, z.ZodString> {
  return z
    .record(z.string().min(1).max(128), value)
    .refine((map) => Object.keys(map).length <= MAX_ENTRIES, `must have at most ${MAX_ENTRIES} entries.`);
}

export type StepInput = StepDefinition;

const stepSchema: z.ZodType<StepInput, StepInput> = z
  .strictObject({
    name: stepName.describe('Unique in the rule; expressions read its events as steps.NAME.').optional(),
    type: z.string().min(1).max(256).describe("The event's type, or the start of a dotted one.").optional(),
    where: expression.describe('An expression that the event must satisfy.').optional(),
    get group() {
      return z.array(stepSchema).min(1).describe('Steps that repeat or are left out together.').optional();
    },
    contiguity: z
      .enum(['next', 'followedBy', 'followedByAny', 'notNext', 'notFollowedBy'])
      .describe('How it follows the step before. Default followedBy.')
      .optional(),
    times: z
      .union([count.min(1), z.strictObject({ min: count.min(0), max: count.min(1).optional() })], {
        error: 'expected a whole number, { min } or { min, max }.',
      })
      .describe('How often it repeats: 3, { min: 1 } or { min: 2, max: 4 }.')
      .optional(),
    optional: z.boolean().describe('The step may be left out.').optional(),
    consecutive: z.boolean().describe('Repetitions follow each other with nothing between.').optional(),
    allowCombinations: z.boolean().describe('Repetitions may pass over events that fit.').optional(),
    greedy: z.boolean().describe('The loop takes all it can before the pattern moves on.').optional(),
    until: expression.describe('An expression that ends a loop with no max.').optional(),
    maxGap: positiveDurationSchema
      .describe('Its event must come less than this after the one before.')
      .optional(),
  })
  .meta({ id: 'Step' });

const skipToStep = z
  .strictObject({
    toFirst: stepName.optional(),
    toLast: stepName.optional(),
    onMiss: z.literal('error').optional(),
  })
  .refine((skip) => (skip.toFirst === undefined) !== (skip.toLast === undefined), 'give toFirst or toLast.');

export const ruleSchema = z.strictObject({
  id: slugSchema.describe('Names the rule in routes and alerts. Generated if left out.').optional(),
  name: z.string().max(256).describe('For people; also the default message.').optional(),
  description: z.string().max(16_384).optional(),
  labels: mapOf(z.string().max(1024)).describe('Copied to each alert, for routing.').optional(),
  severity: z.enum(['info', 'warning', 'critical']).default('warning'),
  enabled: z.boolean().default(true),
  stream: slugSchema.default('default').describe('The stream that it reads.'),
  filter: expression.describe('An expression on event. The rule sees no other events.').optional(),
  keyBy: z
    .union([fieldPathSchema, z.array(fieldPathSchema).min(1).max(16)], {
      error: 'expected a field path or a list of them.',
    })
    .describe('A field path or a list of them. Each key is matched on its own.')
    .optional(),
  pattern: z.array(stepSchema).min(1).describe('The steps, in order.'),
  within: positiveDurationSchema.describe('How long a match may take from its first event.').optional(),
  having: expression.describe('An expression that a finished match must satisfy.').optional(),
  skip: z
    .union([z.enum(['none', 'toNext', 'pastLastEvent']), skipToStep], {
      error: 'expected none, toNext, pastLastEvent, { toFirst: STEP } or { toLast: STEP }.',
    })
    .default('none')
    .describe('Which overlapping matches a match discards.'),
  on: z
    .array(z.enum(['match', 'timeout']))
    .min(1)
    .max(2)
    .default(['match'])
    .describe('Which outcomes raise alerts.'),
  each: expression.describe('A list expression: one alert for each item.').optional(),
  output: mapOf(expression).describe('Names and expressions, computed into the alert.').optional(),
  message: z.string().max(4096).describe('Text with {{ expression }} in it.').optional(),
  throttle: positiveDurationSchema
    .describe('After an alert, the key raises no more for this long.')
    .optional(),
});

/** A rule as it is written. */
export type RuleInput = z.input<typeof ruleSchema>;

/** A rule that has been checked, with its id and defaults filled in. */
export type Rule = z.output<typeof ruleSchema> & { id: string };
