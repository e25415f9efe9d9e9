import { Body, Controller, Get, Param, Post } from '@nestjs/common';
import { Route } from '../http/route';
import { BacktestDto, NewBacktestDto, QueuedBacktestDto } from './backtest.dto';
import { BacktestsService } from './backtests.service';

@Controller()
export class BacktestsController {
  constructor(private readonly backtests: BacktestsService) {}

  @Post('rules/backtest')
  @Route({
    summary: "Run a rule on its stream's stored events",
    description:
      "It runs as a job, with lookup tables as they were at each event, and up to the stream's present. " +
      'No alert is stored or sent.',
    status: 202,
    body: NewBacktestDto,
    answer: QueuedBacktestDto,
    errors: [400, 429],
  })
  create(@Body() body: unknown): Promise<QueuedBacktestDto> {
    return this.backtests.create(body);
  }

  @Get('backtests/:id')
  @Route({ summary: "Read a backtest's progress and alerts", answer: BacktestDto, errors: [404] })
  get(@Param('id') id: string): Promise<BacktestDto> {
    return this.backtests.get(id);
  }
}
