import { Module } from '@nestjs/common';
import { storeProviders } from '@tocsin/runtime';
import { LogRetention, RuleStatsStore, ShardQuestions, SnapshotStore, TableStore } from '@tocsin/store';
import { LogSweeper } from './log-sweeper';

@Module({
  providers: [
    LogSweeper,
    ...storeProviders(LogRetention, ShardQuestions, SnapshotStore, TableStore, RuleStatsStore),
  ],
})
export class RetentionModule {}
