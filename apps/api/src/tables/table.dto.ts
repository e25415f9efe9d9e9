import { slugSchema } from '@tocsin/rules';
import { createZodDto } from 'nestjs-zod';
import { z } from 'zod';
import { pageSchema } from '../http/paging';

export class TableNameDto extends createZodDto(z.object({ name: slugSchema })) {}

export class TableDto extends createZodDto(
  z.looseObject({}).meta({
    description: 'Any JSON object. Rules read it as `tables.NAME`.',
    examples: [{ gold: 2000, silver: 25 }],
  }),
) {}

export class TablePatchDto extends createZodDto(
  z.looseObject({}).meta({
    description: 'A JSON Merge Patch of the table: null removes an entry.',
    examples: [{ gold: 2100, silver: null }],
  }),
) {}

export class TablePageDto extends createZodDto(
  pageSchema(
    z
      .object({ name: z.string(), entries: z.int(), updatedAt: z.iso.datetime() })
      .meta({ examples: [{ name: 'limits', entries: 2, updatedAt: '2024-03-04T10:15:00.000Z' }] }),
  ),
) {}
