import { STATUS_CODES } from 'node:http';
import { applyDecorators, HttpCode } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import { ApiBody, ApiExtraModels, ApiOperation, ApiResponse, getSchemaPath } from '@nestjs/swagger';
import type { ZodDto } from 'nestjs-zod';
import { mendDto } from './mend-dto';
import { ProblemDto, PROBLEM_TYPE } from './problem';

/** What a caller's key must allow. An `admin` key may do everything; `public` needs no key. */
export type RouteScope = 'public' | 'ingest' | 'read' | 'admin';

declare module 'fastify' {
  interface FastifyContextConfig {
    scope?: RouteScope;
    rawBody?: boolean;
  }
}

export interface RouteOptions {
  summary: string;
  description?: string;
  /** Of success. The default is 200, whatever the method. */
  status?: number;
  /** Its schema carries `examples` in its metadata. */
  answer?: ZodDto;
  /** Statuses that this route is known for, beyond those that any route may give. */
  errors?: number[];
  /** The default is `read` for GET and `admin` for the rest. */
  scope?: RouteScope;
  /** Describes a body that the route checks by itself. A `@Body()` with a DTO needs none. */
  body?: ZodDto;
  /** `@Body()` is then the Buffer as it was sent, or undefined. */
  rawBody?: boolean;
}

/** Says once what the router, the access check and the OpenAPI document need to know of a route. */
export function Route(options: RouteOptions): MethodDecorator {
  const { summary, description, status = 200, answer, errors = [], scope, body, rawBody } = options;
  const problem = { [PROBLEM_TYPE]: { schema: { $ref: getSchemaPath(ProblemDto) } } };
  const mendDtos: MethodDecorator = (controller, method) => {
    const parameters = Reflect.getMetadata('design:paramtypes', controller, method) as unknown[];
    [answer, body, ...parameters].forEach(mendDto);
  };
  return applyDecorators(
    mendDtos,
    HttpCode(status),
    RouteConfig({ scope, rawBody }),
    ApiOperation({ summary, description, ...(scope && { 'x-scope': scope }) }),
    ApiExtraModels(ProblemDto),
    ApiResponse({ status, description: STATUS_CODES[status], type: answer }),
    ...errors.map((error) =>
      ApiResponse({ status: error, description: STATUS_CODES[error], content: problem }),
    ),
    ApiResponse({ status: 'default', description: 'Any other error', content: problem }),
    ...(body ? [ApiBody({ type: body })] : []),
  );
}

export function scopeOfRoute(method: string, declared: RouteScope | undefined): RouteScope {
  return declared ?? (method === 'GET' || method === 'HEAD' ? 'read' : 'admin');
}
