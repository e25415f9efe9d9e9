import { Module } from '@nestjs/common';
import { storeProviders } from '@tocsin/runtime';
import { DeliveryStore, WebhookStore } from '@tocsin/store';
import { WebhooksController } from './webhooks.controller';
import { WebhooksService } from './webhooks.service';

@Module({
  controllers: [WebhooksController],
  providers: [WebhooksService, ...storeProviders(WebhookStore, DeliveryStore)],
})
export class WebhooksModule {}
