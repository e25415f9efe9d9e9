import { Injectable } from '@nestjs/common';
import { checkRule, checkShape } from '@tocsin/rules';
import { Queues } from '@tocsin/runtime';
import { BACKTEST_QUEUE, BacktestStore, Database } from '@tocsin/store';
import { InputError, under } from '@tocsin/values';
import { withoutFields } from '../http/read-only-fields';
import { READ_ONLY_FIELDS } from '../rules/rule.dto';
import { newBacktestSchema, type BacktestDto, type QueuedBacktestDto } from './backtest.dto';

@Injectable()
export class BacktestsService {
  private readonly store: BacktestStore;

  constructor(
    database: Database,
    private readonly queues: Queues,
  ) {
    this.store = new BacktestStore(database);
  }

  async create(body: unknown): Promise<QueuedBacktestDto> {
    const { rule: draft, from: fromMs, to: toMs } = checkShape(newBacktestSchema, body ?? {});
    if ((fromMs ?? -Infinity) > (toMs ?? Infinity)) throw InputError.at('to', 'must not be before `from`.');
    const { rule, warnings } = under('rule', () =>
      checkRule(withoutFields(draft, READ_ONLY_FIELDS), 'draft'),
    );
    const id = await this.store.create({ rule, fromMs, toMs }, warnings);
    // Not waited for: if the queue is away, a worker finds the row and queues it later.
    this.queues
      .queue(BACKTEST_QUEUE)
      .add('backtest', { id }, { jobId: id })
      .catch((error: unknown) => this.queues.report(BACKTEST_QUEUE, error));
    return { id };
  }

  async get(id: string): Promise<BacktestDto> {
    const { status, progress, events, total, alerts, warnings, error, createdAt } = await this.store.get(id);
    return {
      id,
      status,
      progress,
      events,
      total,
      alerts,
      warnings,
      error,
      createdAt: createdAt.toISOString(),
    };
  }
}
