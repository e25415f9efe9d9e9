import { Module } from '@nestjs/common';
import { AlertsModule } from './alerts/alerts.module';
import { ApiKeysModule } from './api-keys/api-keys.module';
import { OperationsModule } from './operations.module';
import { SilencesModule } from './silences/silences.module';
import { WebhooksModule } from './webhooks/webhooks.module';

@Module({
  imports: [
    // One module for each resource.
    ApiKeysModule,
    AlertsModule,
    SilencesModule,
    WebhooksModule,
    OperationsModule,
  ],
})
export class ApiModule {}
