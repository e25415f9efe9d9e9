import type { MigrationInterface } from 'typeorm';
import { Log1797700000000 } from './1797700000000-log';
import { Alerts1797700100000 } from './1797700100000-alerts';
import { ApiKeys1797700200000 } from './1797700200000-api-keys';
import { Backtests1797700300000 } from './1797700300000-backtests';

/** TypeORM runs these in the order of the timestamps that end their names. */
export const MIGRATIONS: (new () => MigrationInterface)[] = [
  Log1797700000000,
  Alerts1797700100000,
  ApiKeys1797700200000,
  Backtests1797700300000,
];
