import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { type LogPoint, ProgressWatcher } from '@tocsin/store';

const WAIT_LIMIT_MS = 30_000;

/** For requests that are answered once matching has reached them. When the service stops, they stop waiting. */
@Injectable()
export class MatchWaiter implements OnModuleDestroy {
  constructor(private readonly progress: ProgressWatcher) {}

  matched(point: LogPoint): Promise<boolean> {
    return this.progress.matched(point, WAIT_LIMIT_MS);
  }

  onModuleDestroy(): Promise<void> {
    return this.progress.close();
  }
}
