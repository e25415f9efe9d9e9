import { ApiKeyEntity } from './api-keys/api-key.entity';
import { AlertEntity, AlertFeedEntity } from './alerts/alert.entity';
import { SilenceEntity } from './alerts/silence.entity';
import { BacktestEntity } from './backtests/backtest.entity';
import { IdempotencyKeyEntity, LogEntryEntity } from './log/log.entities';
import { RuleEntity, RuleStatsEntity, RuleVersionEntity } from './rules/rule.entities';
import { ShardEntity, SnapshotChunkEntity, SnapshotEntity } from './shards/shard.entities';
import { DeletedStreamEntity, StreamEntity, UptimeEntity } from './streams/stream.entities';
import { TableEntity, TableVersionEntity } from './tables/table.entities';
import { DeliveryEntity } from './webhooks/delivery.entity';
import { WebhookEntity } from './webhooks/webhook.entity';

/** Every table has an entity here. A test holds them and the migrations to the same schema. */
export const ENTITIES: (new () => object)[] = [
  // The log, and what is written to it
  StreamEntity,
  DeletedStreamEntity,
  UptimeEntity,
  LogEntryEntity,
  IdempotencyKeyEntity,
  RuleEntity,
  RuleVersionEntity,
  RuleStatsEntity,
  TableEntity,
  TableVersionEntity,
  ShardEntity,
  SnapshotEntity,
  SnapshotChunkEntity,
  // Alerts and their delivery
  AlertFeedEntity,
  AlertEntity,
  SilenceEntity,
  WebhookEntity,
  DeliveryEntity,
  // Access and backtests
  ApiKeyEntity,
  BacktestEntity,
];
