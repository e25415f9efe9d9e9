import { ApiKeyEntity } from './api-keys/api-key.entity';
import { AlertEntity, AlertFeedEntity } from './alerts/alert.entity';
import { SilenceEntity } from './alerts/silence.entity';
import { DeliveryEntity } from './webhooks/delivery.entity';
import { WebhookEntity } from './webhooks/webhook.entity';

/** Every table has an entity here. A test holds them and the migrations to the same schema. */
export const ENTITIES: (new () => object)[] = [
  // The log, and what is written to it
  // Alerts and their delivery
  AlertFeedEntity,
  AlertEntity,
  SilenceEntity,
  WebhookEntity,
  DeliveryEntity,
  // Access and backtests
  ApiKeyEntity,
];
