import { setTimeout as sleep } from 'node:timers/promises';
import { afterFile } from './cleanup';
import type { HttpClient } from './http-client';
import type { Receiver } from './receiver';
import { eventAt, HELD_TIME, TestStream } from './streams';
import { waitFor } from './wait-for';

const ORDERS_PER_BATCH = 3;
const BATCHES_UNTIL_PAID = 10;
const PACE_MS = 20;

const ORDER_RULE = {
  keyBy: 'order',
  within: '30s',
  on: ['match', 'timeout'],
  pattern: [
    { name: 'created', type: 'created' },
    { name: 'paid', type: 'paid' },
  ],
};

/**
 * A steady producer for fault tests. Every order raises exactly one alert, a match or a timeout, and
 * is open over many requests, so losing or doubling an event, a partial match or an alert shows.
 * Like any careful producer, it repeats a request under its idempotency key until it is accepted.
 */
export class OrderLoad {
  /** Of every answer; 0 stands for a broken connection. */
  readonly statuses = new Set<number>();
  private readonly expected = new Map<number, 'match' | 'timeout'>();
  private batches = 0;
  private events = 0;
  private isRunning = true;
  private readonly ended: Promise<void>;

  private constructor(readonly stream: TestStream) {
    this.ended = this.run();
    afterFile(() => this.stop());
  }

  static async start(client: HttpClient, settings: object = {}): Promise<OrderLoad> {
    const stream = await TestStream.create(client, { time: HELD_TIME, ...settings });
    await stream.putRule(ORDER_RULE);
    return new OrderLoad(stream);
  }

  /** Until an order that is created from now on has raised its alert. */
  async progress(timeoutMs?: number): Promise<void> {
    const firstOrder = (this.batches + 1) * ORDERS_PER_BATCH;
    await waitFor(async () => {
      const { body } = await this.stream.client.get(`/alerts?stream=${this.stream.name}&limit=10`);
      return body.items.some((alert) => alert.key.order >= firstOrder);
    }, timeoutMs);
  }

  async stop(): Promise<void> {
    this.isRunning = false;
    await this.ended;
  }

  /** Stops, lets time run out, and expects each alert once in the list and at least once at the receiver. */
  async verify(receiver?: Receiver): Promise<void> {
    await this.stop();
    await this.stream.moveClock(this.batches + 60);
    const alerts = await this.stream.alerts();
    const raised = alerts.map(({ key, kind }) => [key.order, kind]).sort(([a], [b]) => a - b);
    expect(raised).toEqual([...this.expected]);
    expect(await this.stream.read()).toMatchObject({ events: this.events, late: 0, lag: 0 });
    // A shard that is on the move does not answer, and what it last saved is older.
    await waitFor(async () =>
      expect(await this.stream.stats()).toMatchObject({ eventsSeen: this.events, openPartials: 0 }),
    );
    if (!receiver) return;
    await waitFor(() => {
      const delivered = receiver.alertIds();
      expect(alerts.filter(({ id }) => !delivered.has(id))).toHaveLength(0);
    }, 90_000);
  }

  private async run(): Promise<void> {
    while (this.isRunning) {
      const events = this.nextBatch();
      for (let status = 0, tries = 0; status !== 202 && (this.isRunning || tries++ < 500);) {
        await sleep(PACE_MS);
        const headers = { 'idempotency-key': String(this.batches) };
        const answer = this.stream.client.post(`/events?stream=${this.stream.name}`, events, headers);
        status = (await answer.catch(() => ({ status: 0 }))).status;
        this.statuses.add(status);
      }
      this.batches++;
      this.events += events.length;
    }
  }

  private nextBatch(): object[] {
    return Array.from({ length: ORDERS_PER_BATCH }).flatMap((_, index) => {
      const order = this.batches * ORDERS_PER_BATCH + index;
      const earlier = order - BATCHES_UNTIL_PAID * ORDERS_PER_BATCH;
      const created = eventAt(this.batches, 'created', { order });
      this.expected.set(order, 'timeout');
      if (earlier < 0 || earlier % 4 === 0) return [created];
      this.expected.set(earlier, 'match');
      return [created, eventAt(this.batches, 'paid', { order: earlier })];
    });
  }
}
