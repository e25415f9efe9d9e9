import { Module } from '@nestjs/common';
import { AccessModule } from './access/access.module';
import { HealthModule } from './health/health.module';
import { MetricsModule } from './metrics/metrics.module';

/** What every instance serves, even one that is only a worker. */
@Module({ imports: [AccessModule, HealthModule, MetricsModule] })
export class OperationsModule {}
