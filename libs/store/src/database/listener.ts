import { type Client, escapeIdentifier } from 'pg';
import { Session } from './session';

/** A frozen listener would otherwise keep Postgres from emptying its queue of notifications. */
const SILENCE_LIMIT_MS = 20_000;

/** Called with null after each reconnection, when notifications may have been missed. */
export type NotificationHandler = (payload: string | null) => void;

/** One `LISTEN` connection for all channels, opened on first use. */
export class Listener {
  private readonly handlers = new Map<string, Set<NotificationHandler>>();
  private readonly session: Session;
  private opened: Promise<void> | undefined;
  private started = false;

  constructor(url: string) {
    this.session = new Session(url, {
      silenceLimitMs: SILENCE_LIMIT_MS,
      onConnect: (client) => this.resume(client),
    });
  }

  async listen(channel: string, handler: NotificationHandler): Promise<() => void> {
    const handlers = this.handlers.get(channel) ?? new Set();
    this.handlers.set(channel, handlers.add(handler));
    await (this.opened ??= this.session.open());
    this.started = true;
    // If this fails, the next connection listens to every channel and tells the handlers.
    await this.session.rows(`LISTEN ${escapeIdentifier(channel)}`).catch(() => undefined);
    return () => void handlers.delete(handler);
  }

  close(): Promise<void> {
    return this.session.close();
  }

  private async resume(client: Client): Promise<void> {
    client.on('notification', ({ channel, payload }) => this.tell(channel, payload ?? ''));
    for (const channel of this.handlers.keys()) await client.query(`LISTEN ${escapeIdentifier(channel)}`);
    if (this.started) for (const channel of this.handlers.keys()) this.tell(channel, null);
  }

  private tell(channel: string, payload: string | null): void {
    for (const handler of this.handlers.get(channel) ?? []) handler(payload);
  }
}
