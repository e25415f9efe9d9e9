import type { INestApplication } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule, type OpenAPIObject } from '@nestjs/swagger';
import { cleanupOpenApiDoc } from 'nestjs-zod';
import { scopeOfRoute, type RouteScope } from './route';

type Operation = NonNullable<OpenAPIObject['paths'][string]['get']> & { 'x-scope'?: RouteScope };

/** Serves `/openapi.json` and `/docs`. The document is built when it is first asked for. */
export function serveOpenApi(app: INestApplication): void {
  let document: OpenAPIObject | undefined;
  SwaggerModule.setup('docs', app, () => (document ??= describeApi(app)), {
    jsonDocumentUrl: 'openapi.json',
    raw: ['json'],
    customSiteTitle: 'Tocsin API',
    // Swagger UI would otherwise send the document's address to a validator on another host.
    swaggerOptions: { validatorUrl: null },
  });
}

function describeApi(app: INestApplication): OpenAPIObject {
  const outline = new DocumentBuilder()
    .setOpenAPIVersion('3.1.0')
    .setTitle('Tocsin')
    .setDescription(
      'Finds patterns in event streams and raises alerts. Once `TOCSIN_API_KEY` is set, a route needs a key ' +
        'with the scope that its `x-scope` names, or `admin`. A JSON body may also be sent as YAML, except events.',
    )
    .setVersion('1')
    .addBearerAuth({ type: 'http', scheme: 'bearer', bearerFormat: 'API key' })
    .addSecurityRequirements('bearer')
    .build();
  const document = cleanupOpenApiDoc(
    SwaggerModule.createDocument(app, outline, {
      operationIdFactory: (controller, method) => `${controller.replace(/Controller$/, '')}_${method}`,
    }),
  );
  for (const operations of Object.values(document.paths)) {
    for (const [method, operation] of Object.entries(operations)) finish(method, operation as Operation);
  }
  return document;
}

function finish(method: string, operation: Operation): void {
  const scope = scopeOfRoute(method.toUpperCase(), operation['x-scope']);
  operation['x-scope'] = scope;
  if (scope === 'public') operation.security = [];
  operation.tags = operation.tags?.map((tag) => tag.charAt(0).toUpperCase() + tag.slice(1));
}
