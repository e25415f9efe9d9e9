import { Module } from '@nestjs/common';
import { BacktestRunner } from './backtest-runner';

@Module({ providers: [BacktestRunner] })
export class BacktestsModule {}
