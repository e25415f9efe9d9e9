import { Module } from '@nestjs/common';
import { storeProviders } from '@tocsin/runtime';
import { RuleStatsStore, RuleStore, ShardQuestions, ShardStore } from '@tocsin/store';
import { RuleReportsService } from './rule-reports.service';
import { RulesController } from './rules.controller';
import { RulesService } from './rules.service';

@Module({
  controllers: [RulesController],
  providers: [
    RulesService,
    RuleReportsService,
    ...storeProviders(RuleStore, RuleStatsStore, ShardStore, ShardQuestions),
  ],
})
export class RulesModule {}
