import { Module } from '@nestjs/common';
import { ApiKeyStore, Database } from '@tocsin/store';
import { Gate } from './gate';
import { KeyRing } from './key-ring';

@Module({
  providers: [
    {
      provide: ApiKeyStore,
      useFactory: (database: Database) => new ApiKeyStore(database),
      inject: [Database],
    },
    KeyRing,
    Gate,
  ],
  exports: [ApiKeyStore, KeyRing],
})
export class AccessModule {}
