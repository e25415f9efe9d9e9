import type { StoredAlert } from '@tocsin/delivery';
import type { Alert } from '@tocsin/engine';
import { compileFilter } from '@tocsin/expression';
import type { JsonObject } from '@tocsin/values';
import type { Database } from '../database/database';
import type { Transaction } from '../database/queryable';

type Filter = (alert: JsonObject) => boolean;

export interface Route {
  silenced: boolean;
  webhookIds: readonly string[];
}

const NOWHERE: Route = { silenced: false, webhookIds: [] };
const SILENCED: Route = { silenced: true, webhookIds: [] };

/** Runs a change to webhooks or silences so that every alert stored after it is routed by it. */
export function changeRouting<T>(database: Database, change: (tx: Transaction) => Promise<T>): Promise<T> {
  return database.transaction(async (tx) => {
    await tx.execute('UPDATE alert_feed SET routing_version = routing_version + 1');
    return change(tx);
  });
}

/** The webhooks and silences of one routing version, compiled. */
export class Routing {
  private constructor(
    readonly version: number,
    private readonly webhooks: { id: string; fits: Filter }[],
    private readonly silences: { fromMs: number; untilMs: number; fits: Filter }[],
  ) {}

  /** Locks the feed, so what it gives stays true until the transaction ends. */
  static async load(tx: Transaction): Promise<Routing> {
    const feed = await tx.row<{ version: number }>(
      'SELECT routing_version AS version FROM alert_feed FOR UPDATE',
    );
    const webhooks = await tx.rows<{ id: string; filter: string | null }>('SELECT id, filter FROM webhooks');
    const silences = await tx.rows<{ filter: string; starts_at: Date | null; ends_at: Date }>(
      'SELECT filter, starts_at, ends_at FROM silences WHERE ends_at > now()',
    );
    return new Routing(
      feed!.version,
      webhooks.map(({ id, filter }) => ({
        id,
        fits: filter === null ? () => true : compileFilter(filter, 'alert'),
      })),
      silences.map((silence) => ({
        fromMs: silence.starts_at?.getTime() ?? -Infinity,
        untilMs: silence.ends_at.getTime(),
        fits: compileFilter(silence.filter, 'alert'),
      })),
    );
  }

  /** Says where alerts that are stored at this time go. */
  at(now: Date): (alert: Alert) => Route {
    const nowMs = now.getTime();
    const silences = this.silences.filter(({ fromMs, untilMs }) => fromMs <= nowMs && nowMs < untilMs);
    if (silences.length === 0 && this.webhooks.length === 0) return () => NOWHERE;
    const createdAt = now.toISOString();
    return (alert) => {
      const subject = { ...alert, createdAt, status: 'open', silenced: false } satisfies StoredAlert;
      if (silences.some(({ fits }) => fits(subject))) return SILENCED;
      return {
        silenced: false,
        webhookIds: this.webhooks.filter(({ fits }) => fits(subject)).map(({ id }) => id),
      };
    };
  }
}
