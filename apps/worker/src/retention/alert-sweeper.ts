import { Injectable } from '@nestjs/common';
import { Logger, Settings } from '@tocsin/runtime';
import { AlertPruner } from '@tocsin/store';
import { Sweeper } from './sweeper';

const MIN_INTERVAL_MS = 1000;
const MAX_INTERVAL_MS = 10 * 60_000;

/** Removes alerts, delivery records and silences that are past their retention. */
@Injectable()
export class AlertSweeper extends Sweeper {
  constructor(
    private readonly pruner: AlertPruner,
    private readonly settings: Settings,
    log: Logger,
  ) {
    const shortestMs = Math.min(settings.alertRetentionMs, settings.deliveryRetentionMs);
    super('the alerts', Math.max(MIN_INTERVAL_MS, Math.min(shortestMs / 10, MAX_INTERVAL_MS)), log);
  }

  protected sweep(stopping: AbortSignal): Promise<void> {
    const { alertRetentionMs: alertsMs, deliveryRetentionMs: deliveriesMs } = this.settings;
    return this.pruner.prune({ alertsMs, deliveriesMs }, stopping);
  }
}
