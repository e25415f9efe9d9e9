import { Module } from '@nestjs/common';
import { RuleTester } from './rule-tester';
import { RuleTestsController } from './rule-tests.controller';

@Module({ controllers: [RuleTestsController], providers: [RuleTester] })
export class RuleTestsModule {}
