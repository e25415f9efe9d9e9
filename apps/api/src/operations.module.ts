import { Module } from '@nestjs/common';
import { HealthModule } from './health/health.module';

/** What every instance serves, even one that is only a worker. */
@Module({ imports: [HealthModule] })
export class OperationsModule {}
