import { Module } from '@nestjs/common';
import { storeProviders } from '@tocsin/runtime';
import {
  AlertPruner,
  LogPruner,
  RuleStatsStore,
  ShardQuestions,
  SnapshotStore,
  TableStore,
} from '@tocsin/store';
import { AlertSweeper } from './alert-sweeper';
import { LogSweeper } from './log-sweeper';

@Module({
  providers: [
    LogSweeper,
    AlertSweeper,
    ...storeProviders(AlertPruner, LogPruner, ShardQuestions, SnapshotStore, TableStore, RuleStatsStore),
  ],
})
export class RetentionModule {}
