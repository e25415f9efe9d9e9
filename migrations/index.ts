import type { MigrationInterface } from 'typeorm';

/** TypeORM runs these in the order of the timestamps that end their names. */
export const MIGRATIONS: (new () => MigrationInterface)[] = [
  // The log, and what is written to it
  // Alerts and their delivery
  // Access and backtests
];
