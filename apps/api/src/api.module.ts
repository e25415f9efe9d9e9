import { Module } from '@nestjs/common';
import { ApiKeysModule } from './api-keys/api-keys.module';
import { OperationsModule } from './operations.module';

@Module({
  imports: [
    // One module for each resource.
    ApiKeysModule,
    OperationsModule,
  ],
})
export class ApiModule {}
