import { randomBytes } from 'node:crypto';
import type { HttpClient } from './http-client';

export const START_MS = Date.UTC(2024, 2, 4, 10);

/** Only events and the clock route move time, so that no result depends on how fast a test runs. */
export const HELD_TIME = { field: 'timestamp', lateness: '0s', quiet: 'hold' };

export const A_THEN_B = [
  { name: 'a', type: 'a' },
  { name: 'b', type: 'b' },
];

export function timeAt(seconds: number): string {
  return new Date(START_MS + seconds * 1000).toISOString();
}

export function eventAt(seconds: number, type: string, fields: object = {}): object {
  return { type, timestamp: timeAt(seconds), ...fields };
}

/** Every item of a list, over all its pages. */
export async function listAll(client: HttpClient, path: string, limit = 1000): Promise<any[]> {
  const items = [];
  for (let cursor: string | null = ''; cursor !== null;) {
    const page = await client.get(`${path}${path.includes('?') ? '&' : '?'}limit=${limit}&cursor=${cursor}`);
    expect(page.status).toBe(200);
    items.push(...page.body.items);
    cursor = page.body.next;
  }
  return items;
}

/** A stream that one test has to itself, and a rule of the same name. */
export class TestStream {
  readonly name = `s${randomBytes(4).toString('hex')}`;
  readonly rulePath = `/rules/${this.name}`;

  constructor(public client: HttpClient) {}

  static async create(client: HttpClient, settings: object = { time: HELD_TIME }): Promise<TestStream> {
    const stream = new TestStream(client);
    await stream.configure(settings);
    return stream;
  }

  async configure(settings: object): Promise<void> {
    expect(await this.client.put(`/streams/${this.name}`, settings)).toMatchObject({ status: 200 });
  }

  async read(): Promise<any> {
    return (await this.client.get(`/streams/${this.name}`)).body;
  }

  async putRule(rule: object, query = ''): Promise<any> {
    const answer = await this.client.put(this.rulePath + query, { stream: this.name, ...rule });
    expect(answer.body).toHaveProperty('version');
    return answer.body;
  }

  async send(events: object[] | string, headers?: Record<string, string>): Promise<any> {
    const answer = await this.client.post(`/events?stream=${this.name}`, events, headers);
    expect(answer).toMatchObject({ status: 202 });
    return answer.body;
  }

  /** Gives the alerts that the events raised. */
  async match(events: object[] | string, headers?: Record<string, string>): Promise<any[]> {
    const answer = await this.client.post(`/events?stream=${this.name}&wait=true`, events, headers);
    expect(answer).toMatchObject({ status: 200 });
    return answer.body.alerts;
  }

  async moveClock(seconds: number): Promise<void> {
    const answer = await this.client.post(`/streams/${this.name}/clock`, { time: timeAt(seconds) });
    expect(answer).toMatchObject({ status: 200 });
  }

  alerts(): Promise<any[]> {
    return listAll(this.client, `/alerts?stream=${this.name}`);
  }

  async stats(): Promise<any> {
    return (await this.client.get(`${this.rulePath}/stats`)).body;
  }
}
