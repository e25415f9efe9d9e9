import { Module } from '@nestjs/common';
import { DeliveryModule } from './delivery/delivery.module';
import { RetentionModule } from './retention/retention.module';

@Module({
  imports: [
    // One module for each kind of work.
    DeliveryModule,
    RetentionModule,
  ],
})
export class WorkerModule {}
