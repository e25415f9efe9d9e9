import type { Completion } from '@codemirror/autocomplete';
import type { CursorPlace } from './cursor-place';

/** The part of JSON Schema that the rule's schema uses. */
export interface Schema {
  $ref?: string;
  type?: string | string[];
  description?: string;
  enum?: string[];
  const?: string;
  properties?: Record<string, Schema>;
  items?: Schema;
  anyOf?: Schema[];
  allOf?: Schema[];
}

/** The fields or the fixed values that `root` allows at a place. */
export function schemaOptions(root: Schema, { kind, path }: CursorPlace): Completion[] {
  const forms = path.reduce<Schema[]>(
    (parents, segment) =>
      parents.flatMap((parent) => formsOf(root, segment === 0 ? parent.items : parent.properties?.[segment])),
    formsOf(root, { $ref: '#/definitions/rule' }),
  );
  if (kind === 'value') {
    const values = forms.flatMap((form) =>
      form.type === 'boolean' ? ['true', 'false'] : (form.enum ?? form.const ?? []),
    );
    return values.map((label) => ({ label }));
  }
  const fields = forms.flatMap(({ properties = {} }) => Object.entries(properties));
  return fields.map(([label, { description }]) => ({ label, info: description, apply: `${label}: ` }));
}

/** A schema and all those that it refers to or offers as alternatives. */
function formsOf(root: Schema, schema: Schema | undefined): Schema[] {
  if (!schema) return [];
  const target = schema.$ref
    ?.split('/')
    .slice(1)
    .reduce<unknown>((node, name) => (node as Record<string, unknown>)[name], root) as Schema | undefined;
  return [
    schema,
    ...[target, ...(schema.anyOf ?? []), ...(schema.allOf ?? [])].flatMap((each) => formsOf(root, each)),
  ];
}
