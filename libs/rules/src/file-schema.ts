import { z } from 'zod';
import { ruleSchema } from './rule-schema';

/** The JSON Schema of a rule file, for editors. Draft 7 is the one that they all know. */
export function ruleFileJsonSchema(): object {
  const $schema = z.string().describe('The address of this schema.').optional();
  const rule = ruleSchema.extend({ $schema }).meta({ id: 'rule' });
  const tables = z
    .record(z.string(), z.looseObject({}))
    .describe('Lookup tables by name; rules read tables.NAME.');
  const bundle = z.strictObject({ $schema, rules: z.array(rule).optional(), tables: tables.optional() });
  const file = z.union([rule, z.array(rule), bundle]).meta({ title: 'Tocsin rule file' });
  return z.toJSONSchema(file, { target: 'draft-7', io: 'input' });
}
