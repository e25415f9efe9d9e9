import { Module } from '@nestjs/common';
import { DeliveryModule } from './delivery/delivery.module';

@Module({
  imports: [
    // One module for each kind of work.
    DeliveryModule,
  ],
})
export class WorkerModule {}
