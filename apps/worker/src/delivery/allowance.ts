/** Requests to webhooks that are under way, or that may yet be started. */
export interface Load {
  requests: number;
  bytes: number;
}

const WORKER_LIMIT: Load = { requests: 2048, bytes: 256 * 1024 * 1024 };

/**
 * A webhook may have this share of what its worker still has free. So the worker's limit holds, and
 * however many endpoints hang, some room is left for one that answers.
 */
const SHARE_OF_FREE = 1 / 16;

/** What one webhook may send at a time. */
export class Allowance {
  readonly own: Load = { requests: 0, bytes: 0 };

  /** `ofWorker` is shared by all its webhooks. */
  constructor(private readonly ofWorker: Load) {}

  /** Undefined if there is no room. A webhook with nothing under way may always make one request. */
  room(concurrency: number): Load | undefined {
    const requests = Math.min(concurrency, this.share('requests')) - this.own.requests;
    const bytes = this.share('bytes') - this.own.bytes;
    return requests > 0 && bytes > 0 ? { requests, bytes } : undefined;
  }

  /** Counts a request until the function that it returns is called. */
  take(bytes: number): () => void {
    this.add(1, bytes);
    return () => this.add(-1, -bytes);
  }

  private share(measure: keyof Load): number {
    return Math.max(1, Math.floor((WORKER_LIMIT[measure] - this.ofWorker[measure]) * SHARE_OF_FREE));
  }

  private add(requests: number, bytes: number): void {
    for (const load of [this.own, this.ofWorker]) {
      load.requests += requests;
      load.bytes += bytes;
    }
  }
}
