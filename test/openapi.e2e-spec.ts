import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv/dist/2020';
import { PROJECT_ROOT, routesOf, startService, type Service } from './support';

let service: Service;
let document: any;

beforeAll(async () => {
  service = await startService({ role: 'api', env: { TOCSIN_LOG_LEVEL: 'debug' } });
  document = (await service.get('/openapi.json')).body;
});

function operations() {
  return Object.entries<any>(document.paths).flatMap(([path, methods]) =>
    Object.entries<any>(methods).map(([method, operation]) => ({
      name: `${method.toUpperCase()} ${path}`,
      ...operation,
    })),
  );
}

function resolve(schema: any) {
  return schema?.$ref ? document.components.schemas[schema.$ref.split('/').pop()] : schema;
}

/** Each body that a route takes or gives, with its examples. */
function bodies() {
  return operations().flatMap(({ name, requestBody, responses }) =>
    Object.entries<any>({ request: requestBody, ...responses }).flatMap(([part, body]) =>
      Object.entries<any>(body?.content ?? {}).map(([type, { schema, example }]) => ({
        name: `${name}, ${part}, ${type}`,
        schema,
        examples: example === undefined ? (resolve(schema)?.examples ?? []) : [example],
      })),
    ),
  );
}

it('is the document that is committed; `npm run openapi` writes it again', () => {
  expect(document).toEqual(JSON.parse(readFileSync(join(PROJECT_ROOT, 'docs', 'openapi.json'), 'utf8')));
});

it('has every route that the API serves', () => {
  const served = routesOf(service)
    .filter(({ method, url }) => method !== 'HEAD' && !/^\/($|assets|docs|openapi)/.test(url))
    .map(({ method, url }) => `${method} ${url.replace(/:(\w+)/g, '{$1}')}`);
  expect(
    operations()
      .map(({ name }) => name)
      .sort(),
  ).toEqual(served.sort());
});

it('gives every route a summary, its path parameters, and a body for each answer that has one', () => {
  const lacking = operations().flatMap(({ name, summary, parameters, requestBody, responses }) => [
    ...(summary ? [] : [`${name}: summary`]),
    ...(/^(PUT|PATCH)/.test(name) && !requestBody ? [`${name}: request body`] : []),
    ...[...name.matchAll(/\{(\w+)\}/g)]
      .filter(([, inPath]) => !parameters.some((parameter: any) => parameter.name === inPath))
      .map(([parameter]) => `${name}: ${parameter}`),
    ...Object.entries<any>(responses)
      .filter(([status, { content }]) => status !== '204' && !content)
      .map(([status]) => `${name}: body of ${status}`),
  ]);
  expect(lacking).toEqual([]);
});

it('gives every body a schema, and an example that fits it', () => {
  const ajv = new Ajv({ strict: false, validateFormats: false });
  const faults = bodies().flatMap(({ name, schema, examples }) => {
    if (!schema || examples.length === 0) return `${name}: no schema or no example`;
    const fits = ajv.compile({ ...schema, components: document.components });
    return examples.flatMap((example: unknown) =>
      fits(example) ? [] : `${name}: ${ajv.errorsText(fits.errors)}`,
    );
  });
  expect(faults).toEqual([]);
});

it('can be browsed, with nothing from other hosts', async () => {
  const page = await service.get('/docs');
  const files = [...page.text.matchAll(/(?:src|href)=["']([^"']+)/g)].map(
    ([, link]) => new URL(link!, `${service.url}/docs`),
  );
  expect(files.length).toBeGreaterThan(0);
  for (const file of files) {
    expect(file.origin).toBe(service.url);
    expect((await service.get(file.pathname)).status).toBe(200);
  }
});
