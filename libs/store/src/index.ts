/**
 * Everything kept in Postgres. Each stream has a log, and whatever can change a result is appended
 * to it in the transaction that saves it. Workers own shards of a stream, and commit the alerts that
 * they raise together with the position they reached. Stores are plain classes, so that any thread
 * can use them; a method that must be part of a larger commit takes the transaction as an argument.
 */
export { ApiKeyStore } from './api-keys/api-key-store';
export { KEY_SCOPES, type ApiKeyEntity, type KeyScope } from './api-keys/api-key.entity';
export { ALERTS_CHANNEL } from './alerts/alert-batch';
export { AlertCounts, type RuleActivity, type SeverityCounts } from './alerts/alert-counts';
export type { AlertFilter } from './alerts/alert-filter';
export { AlertPruner } from './alerts/alert-pruner';
export { AlertSearch, type FeedStretch } from './alerts/alert-search';
export { type AlertDetail, AlertStore } from './alerts/alert-store';
export { ALERT_KINDS, ALERT_SEVERITIES } from './alerts/facets';
export type { PositionPage, PositionPageRequest } from './database/position-page';
export { type NewSilence, type Silence, SilenceStore } from './alerts/silence-store';
export {
  BACKTEST_QUEUE,
  BacktestStore,
  type BacktestResult,
  type BacktestRun,
} from './backtests/backtest-store';
export { BACKTEST_STATUSES, type BacktestRequest } from './backtests/backtest.entity';
export { Database } from './database/database';
export type { Transaction } from './database/queryable';
export { ConflictError, NotFoundError, OverloadedError, StaleVersionError, UnavailableError } from './errors';
export { EmbeddedPostgres } from './embedded/embedded-postgres';
export { Appender, type AppendRequest } from './log/appender';
export { CHANNEL } from './log/channels';
export { EventStore, type StoredEvent } from './log/event-store';
export type { LogPoint, Receipt } from './log/log-head';
export { LogReader, type StoredEntry } from './log/log-reader';
export { LogPruner } from './log/log-pruner';
export { ProgressWatcher } from './log/progress-watcher';
export { type ServiceTotals, TotalsStore } from './metrics/totals-store';
export { RuleStatsStore } from './rules/rule-stats-store';
export { type CheckedRule, noSuchRule, RuleStore, type StoredRule } from './rules/rule-store';
export { type Answers, type Asked, type Question, ShardQuestions } from './shards/shard-questions';
export {
  type ClaimedShard,
  isSameLease,
  type Lease,
  LeaseLostError,
  type ShardOverview,
  type ShardProgress,
  ShardStore,
} from './shards/shard-store';
export { SnapshotStore } from './shards/snapshot-store';
export { endFrozenSessions, liveWorkers, WorkerLock } from './shards/worker-lock';
export { markAlive, Presence } from './streams/presence';
export { StreamClocks } from './streams/stream-clocks';
export { type StoredStream, StreamStore } from './streams/stream-store';
export { TableStore } from './tables/table-store';
export { type Delivery, DeliveryStore } from './webhooks/delivery-store';
export { DELIVERY_STATUSES } from './webhooks/delivery.entity';
export {
  DELIVERIES_CHANNEL,
  type DueDelivery,
  type FinishedAttempt,
  Outbox,
  TURN_LEASE_MS,
} from './webhooks/outbox';
export {
  MAX_WEBHOOKS,
  type Webhook,
  type WebhookFields,
  WebhookStore,
  type WebhookWithSecret,
} from './webhooks/webhook-store';
export { DISABLED_REASONS } from './webhooks/webhook.entity';
