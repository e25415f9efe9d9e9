import { setTimeout as sleep } from 'node:timers/promises';
import type { OnApplicationBootstrap, OnModuleDestroy } from '@nestjs/common';
import type { Logger } from '@tocsin/runtime';
import { UnavailableError } from '@tocsin/store';

/** Sweeps at intervals while the worker runs. Workers need no lock, since deleting a row twice does no harm. */
export abstract class Sweeper implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly stopping = new AbortController();
  private running: Promise<void> | undefined;

  protected constructor(
    private readonly subject: string,
    private readonly intervalMs: number,
    private readonly log: Logger,
  ) {}

  onApplicationBootstrap(): void {
    this.running = this.run(this.stopping.signal);
  }

  async onModuleDestroy(): Promise<void> {
    this.stopping.abort();
    await this.running;
  }

  protected abstract sweep(stopping: AbortSignal): Promise<void>;

  private async run(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      await this.sweep(signal).catch((error: unknown) => {
        this.log[error instanceof UnavailableError ? 'debug' : 'error'](
          { error },
          `could not sweep ${this.subject}`,
        );
      });
      await sleep(this.intervalMs, undefined, { signal }).catch(() => undefined);
    }
  }
}
