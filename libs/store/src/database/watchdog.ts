import { setTimeout as sleep } from 'node:timers/promises';
import { Client, DatabaseError } from 'pg';
import { connectionConfig } from './connection-config';

/** Waits are counted in beats. A busy event loop misses beats, so our own slowness is not blamed on Postgres. */
const BEAT_MS = 100;
const SLOW_BEATS = 10;
const PROBE_BEATS = 35;

/**
 * Tells a server that hangs from a query that is slow. When work has been under way for a second, it
 * opens a new connection, and if that gets no answer either, it ends the connections that are in use.
 */
export class Watchdog {
  private readonly uses = new Set<{ client: Client }>();
  private isPatrolling = false;

  constructor(private readonly url: string) {}

  /** Until the function that it returns is called. */
  watch(client: Client): () => void {
    const use = { client };
    this.uses.add(use);
    if (!this.isPatrolling) void this.patrol();
    return () => void this.uses.delete(use);
  }

  private async patrol(): Promise<void> {
    this.isPatrolling = true;
    while (this.uses.size > 0) {
      const [oldest] = this.uses;
      await waitBeats(SLOW_BEATS);
      if (!this.uses.has(oldest!) || (await this.serverAnswers())) continue;
      for (const { client } of this.uses) void client.end();
    }
    this.isPatrolling = false;
  }

  /** A refusal, such as for too many connections, is an answer too. */
  private async serverAnswers(): Promise<boolean> {
    const probe = new Client({ ...connectionConfig(this.url), connectionTimeoutMillis: 0 });
    probe.on('error', () => undefined);
    const answered = probe.connect().then(
      () => probe.end().then(() => true),
      (error: unknown) => error instanceof DatabaseError,
    );
    try {
      return await Promise.race([answered, waitBeats(PROBE_BEATS).then(() => false)]);
    } finally {
      probe.connection.stream.destroy();
    }
  }
}

async function waitBeats(count: number): Promise<void> {
  for (let beat = 0; beat < count; beat++) await sleep(BEAT_MS, undefined, { ref: false });
}
