import { Catch, HttpException, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import { Logger } from '@tocsin/runtime';
import {
  ConflictError,
  NotFoundError,
  OverloadedError,
  StaleVersionError,
  UnavailableError,
} from '@tocsin/store';
import { InputError } from '@tocsin/values';
import type { FastifyReply } from 'fastify';
import { sendProblem } from './problem';

const STATUS_OF_ERROR = [
  [NotFoundError, 404],
  [ConflictError, 409],
  [StaleVersionError, 412],
  [OverloadedError, 429],
  [UnavailableError, 503],
] as const;

/** The one place where an error becomes an answer. */
@Catch()
export class ProblemFilter implements ExceptionFilter {
  constructor(private readonly log: Logger) {}

  catch(error: unknown, host: ArgumentsHost): void {
    this.answer(error, host.switchToHttp().getResponse<FastifyReply>());
  }

  answer(error: unknown, reply: FastifyReply): void {
    const status = statusOf(error);
    if (status === 500) {
      const { method, routeOptions } = reply.request;
      this.log.error({ error, method, route: routeOptions.url }, 'a request failed');
    }
    if (reply.raw.headersSent) {
      reply.raw.destroy();
      return;
    }
    // Fastify would hang up on a body that it refuses, and a client still sending would miss the answer.
    void reply.removeHeader('connection');
    if (error instanceof OverloadedError) void reply.header('retry-after', error.retryAfterSeconds);
    if (status === 503) void reply.header('retry-after', 1);
    sendProblem(
      reply,
      status,
      detailOf(error, status),
      error instanceof InputError ? error.problems : undefined,
    );
  }
}

function statusOf(error: unknown): number {
  if (error instanceof InputError) return error.reason === 'tooLarge' ? 413 : 400;
  if (error instanceof HttpException) return error.getStatus();
  for (const [type, status] of STATUS_OF_ERROR) if (error instanceof type) return status;
  // Fastify and its plugins mark the errors that are the caller's doing.
  const { statusCode = 500 } = (error ?? {}) as { statusCode?: number };
  return statusCode >= 400 && statusCode < 500 ? statusCode : 500;
}

function detailOf(error: unknown, status: number): string {
  if (status !== 500 && error instanceof Error) return error.message;
  return "Something went wrong. The service's log says what.";
}
