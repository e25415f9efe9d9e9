import { FORMAT_NAMES, REDACTED } from '@tocsin/delivery';
import { DISABLED_REASONS } from '@tocsin/store';
import { createZodDto } from 'nestjs-zod';
import { z } from 'zod';
import { filterSchema } from '../alerts/filter-expression';
import { textSchema } from '../http/field-schemas';
import { pageSchema } from '../http/paging';

const FIELDS_EXAMPLE = { url: 'https://example.com/hooks/tocsin', filter: "alert.severity == 'critical'" };

const WEBHOOK_EXAMPLE = {
  id: '8d1e6b0a-4c2f-4e9b-b7a3-5f0c9d2e1a64',
  ...FIELDS_EXAMPLE,
  description: 'Pages the engineer on call',
  format: 'standard',
  headers: { Authorization: REDACTED },
  enabled: true,
  disabledReason: null,
  failingSince: null,
  pending: 0,
  createdAt: '2024-03-04T10:00:00.000Z',
};

const fieldsSchema = z.strictObject({
  url: textSchema(2048),
  description: textSchema(2000).optional(),
  filter: filterSchema.nullish().describe('An expression on `alert`. Without one, every alert is sent.'),
  format: z.enum(FORMAT_NAMES).optional().describe('The default is `standard`.'),
  headers: z
    .record(z.string(), z.string())
    .nullish()
    .describe(
      `Sent with each request. In a change they replace the old ones, and \`${REDACTED}\` keeps a value.`,
    ),
  enabled: z.boolean().optional(),
});

export class NewWebhookDto extends createZodDto(
  fieldsSchema.meta({ examples: [{ ...FIELDS_EXAMPLE, headers: { Authorization: 'Bearer my-token' } }] }),
) {}

export class WebhookChangeDto extends createZodDto(
  fieldsSchema.partial().meta({ examples: [{ enabled: true }] }),
) {}

const webhookSchema = z
  .object({
    id: z.uuid(),
    url: z.string().describe("Without a password, or the token of Slack's URLs."),
    description: z.string(),
    filter: z.string().nullable(),
    format: z.enum(FORMAT_NAMES),
    headers: z.record(z.string(), z.literal(REDACTED)),
    enabled: z.boolean(),
    disabledReason: z.enum(DISABLED_REASONS).nullable(),
    failingSince: z.iso.datetime().nullable().describe('The first failure since the last success.'),
    pending: z.int().describe('Deliveries that are waiting.'),
    createdAt: z.iso.datetime(),
  })
  .meta({ examples: [WEBHOOK_EXAMPLE] });

export class WebhookDto extends createZodDto(webhookSchema) {}

export class WebhookWithSecretDto extends createZodDto(
  webhookSchema
    .extend({ secret: z.string().describe('Signs each request. It is never shown again.') })
    .meta({ examples: [{ ...WEBHOOK_EXAMPLE, secret: `whsec_${'x'.repeat(43)}=` }] }),
) {}

export class WebhookPageDto extends createZodDto(pageSchema(webhookSchema)) {}
