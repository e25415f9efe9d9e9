/** The console declares the types of the answers that it reads. This holds each to the OpenAPI document. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';

const ROOT = join(__dirname, '../..');
const FOLDER = join(ROOT, 'apps/console/src/api');
const openApi = JSON.parse(readFileSync(join(ROOT, 'docs/openapi.json'), 'utf8'));

const files = readdirSync(FOLDER).map((name) => join(FOLDER, name));
const program = ts.createProgram(files, { strict: true, noResolve: true, lib: ['lib.es5.d.ts'], types: [] });
const checker = program.getTypeChecker();

/** Each `call<Answer>(method, path)`, `send(method, path)` and `listAll<Item>(path)` with a path written out. */
function routesUsedIn(node: ts.Node): { route: string; type?: ts.Type; isList: boolean }[] {
  const inner = node.getChildren().flatMap(routesUsedIn);
  if (!ts.isCallExpression(node) || !/^(call|send|listAll)$/.test(node.expression.getText())) return inner;
  const isList = node.expression.getText() === 'listAll';
  const [method, path] = [...(isList ? ['GET'] : []), ...node.arguments.map((each) => each.getText())].map(
    (text) => text.replace(/^path|['`]/g, '').replace(/\$\{\w+\}/g, '{}'),
  );
  const type = node.typeArguments && checker.getTypeFromTypeNode(node.typeArguments[0]);
  return path.startsWith('/') ? [{ route: `${method} ${path}`, type, isList }] : inner;
}

function answerOf(route: string) {
  const [method, path] = route.split(' ');
  const documented = Object.keys(openApi.paths).find((each) => each.replace(/\{\w+\}/g, '{}') === path);
  const responses = openApi.paths[documented]?.[method.toLowerCase()]?.responses ?? {};
  return responses[200] ?? responses[201] ?? responses[202] ?? responses[204];
}

/** A schema as its alternatives, each of one kind or one value. */
function formsOf(schema: any): any[] {
  if (schema.$ref) return formsOf(openApi.components.schemas[schema.$ref.split('/').at(-1)]);
  if (schema.anyOf) return schema.anyOf.flatMap(formsOf);
  if (schema.enum) return schema.enum.map((value) => ({ type: typeof value, const: value }));
  return [schema.type ?? []].flat().map((type) => ({ ...schema, type }));
}

function holds(type: ts.Type, form: any): boolean {
  const name = checker.typeToString(type);
  if (form.type === 'array') return checker.isArrayType(type);
  if (form.type === 'object') return (type.flags & ts.TypeFlags.StructuredType) !== 0;
  if (form.type === 'boolean') return name === 'true';
  return [form.type.replace('integer', 'number'), JSON.stringify(form.const)].includes(name);
}

/** What the service may answer that the type does not allow, and the type's fields that it never sends. */
function differences(type: ts.Type, schema: any, place: string): string[] {
  return formsOf(schema).flatMap((form) => {
    const member = (type.isUnion() ? type.types : [type]).find((each) => holds(each, form));
    if (!member) return `${place} may be ${form.const ?? form.type}`;
    if (form.items) return differences(member.getNumberIndexType(), form.items, `${place}[]`);
    const isFreeForm = Object.keys(form.properties ?? {}).length === 0;
    return (isFreeForm ? [] : member.getProperties()).flatMap((field) =>
      form.properties[field.name]
        ? differences(checker.getTypeOfSymbol(field), form.properties[field.name], `${place}.${field.name}`)
        : `${place}.${field.name} is never sent`,
    );
  });
}

it('uses only routes that exist, and expects the answers that they give', () => {
  const used = files.flatMap((file) => routesUsedIn(program.getSourceFile(file)));
  expect(used.length).toBeGreaterThan(40);
  const found = used.flatMap(({ route, type, isList }) => {
    const answer = answerOf(route);
    if (!answer) return `${route} does not exist`;
    if (!type) return [];
    const { schema } = answer.content['application/json'];
    return differences(type, isList ? formsOf(schema)[0].properties.items.items : schema, `${route}: `);
  });
  expect(found).toEqual([]);
});
