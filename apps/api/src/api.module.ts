import { Module } from '@nestjs/common';
import { OperationsModule } from './operations.module';

@Module({
  imports: [
    // One module for each resource.
    OperationsModule,
  ],
})
export class ApiModule {}
