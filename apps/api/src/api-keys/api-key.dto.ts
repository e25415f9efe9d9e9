import { KEY_SCOPES } from '@tocsin/store';
import { createZodDto } from 'nestjs-zod';
import { z } from 'zod';
import { pageSchema } from '../http/paging';

const scope = z
  .enum(KEY_SCOPES)
  .describe('`ingest` sends events, `read` looks and tries rules out, and `admin` does everything.');

const example = {
  id: '6f1c1f0e-5d0b-4a53-9d59-0c6f4f6d2b7a',
  name: 'checkout service',
  scope: 'ingest',
  createdAt: '2026-03-01T09:30:00.000Z',
};

const apiKeySchema = z
  .object({ id: z.uuid(), name: z.string(), scope, createdAt: z.iso.datetime() })
  .meta({ examples: [example] });

export class ApiKeyDto extends createZodDto(apiKeySchema) {}

export class ApiKeyPageDto extends createZodDto(pageSchema(apiKeySchema)) {}

export class NewApiKeyDto extends createZodDto(
  z
    .strictObject({
      name: z
        .string()
        .max(200)
        .refine((name) => !/[\p{Cc}\p{Cs}]/u.test(name), 'must be one line of plain text.')
        .default('')
        .describe('For people: who holds it.'),
      scope,
    })
    .meta({ examples: [{ name: example.name, scope: example.scope }] }),
) {}

export class CreatedApiKeyDto extends createZodDto(
  apiKeySchema
    .extend({ key: z.string().describe('The bearer token. It is shown only here.') })
    .meta({ examples: [{ ...example, key: 'tocsin_EXAMPLE' }] }),
) {}
