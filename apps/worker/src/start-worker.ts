import type { INestApplicationContext } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { forNest, RuntimeModule, type Runtime } from '@tocsin/runtime';
import { WorkerModule } from './worker.module';

export function startWorker(runtime: Runtime): Promise<INestApplicationContext> {
  return NestFactory.createApplicationContext(
    { module: WorkerModule, imports: [RuntimeModule.lending(runtime)] },
    // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment -- Nest declares its options as a class
    { logger: forNest(runtime.log), abortOnError: false },
  );
}
