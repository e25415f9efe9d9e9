import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Logger, Settings, Wakeup } from '@tocsin/runtime';
import { AlertPruner, Database } from '@tocsin/store';

const MIN_INTERVAL_MS = 1000;
const MAX_INTERVAL_MS = 10 * 60_000;

/** Every worker prunes. They need no lock, since deleting a row twice does no harm. */
@Injectable()
export class AlertRetention implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly stopping = new AbortController();
  private readonly wakeup = new Wakeup();
  private running: Promise<void> | undefined;

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly log: Logger,
  ) {}

  onApplicationBootstrap(): void {
    this.running = this.run();
  }

  async onModuleDestroy(): Promise<void> {
    this.stopping.abort();
    this.wakeup.wake();
    await this.running;
  }

  private async run(): Promise<void> {
    const { alertRetentionMs: alertsMs, deliveryRetentionMs: deliveriesMs } = this.settings;
    const intervalMs = Math.max(MIN_INTERVAL_MS, Math.min(alertsMs / 10, deliveriesMs / 10, MAX_INTERVAL_MS));
    const pruner = new AlertPruner(this.database);
    while (!this.stopping.signal.aborted) {
      await pruner
        .prune({ alertsMs, deliveriesMs }, this.stopping.signal)
        .catch((error: unknown) => this.log.warn({ error }, 'could not delete old alerts and deliveries'));
      await this.wakeup.sleep(intervalMs);
    }
  }
}
