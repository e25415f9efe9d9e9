import type { INestApplicationContext } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { forNest, RuntimeModule, type Runtime } from '@tocsin/runtime';
import { WorkerModule } from './worker.module';

export function startWorker(runtime: Runtime): Promise<INestApplicationContext> {
  return NestFactory.createApplicationContext(
    { module: WorkerModule, imports: [RuntimeModule.lending(runtime)] },
    { logger: forNest(runtime.log), abortOnError: false },
  );
}
