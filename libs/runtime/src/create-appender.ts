import { Appender, type Database } from '@tocsin/store';
import type { Logger } from './logger';
import type { Settings } from './settings';

export function createAppender(database: Database, settings: Settings, log: Logger): Appender {
  return new Appender(database, settings.maxLagEvents, (stream) =>
    log.info(
      { stream },
      'the first event has no "timestamp", so the stream goes by arrival time. If its events carry ' +
        'their time in another field, delete the stream and PUT it with {"time": {"field": ...}}',
    ),
  );
}
