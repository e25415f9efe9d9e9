import { ApiKeyEntity } from './api-keys/api-key.entity';

/** Every table has an entity here. A test holds them and the migrations to the same schema. */
export const ENTITIES: (new () => object)[] = [
  // The log, and what is written to it
  // Alerts and their delivery
  // Access and backtests
  ApiKeyEntity,
];
