import { Injectable } from '@nestjs/common';
import { checkShape, slugSchema } from '@tocsin/rules';
import { type StoredStream, StreamClocks, StreamStore } from '@tocsin/store';
import { type PageQueryDto, readCursor, toPage } from '../http/paging';
import { withoutFields } from '../http/read-only-fields';
import { MatchWaiter } from './match-waiter';
import { READ_ONLY_FIELDS, settingsSchema, type StreamDto, type StreamPageDto } from './stream.dto';

@Injectable()
export class StreamsService {
  constructor(
    private readonly streams: StreamStore,
    private readonly clocks: StreamClocks,
    private readonly waiter: MatchWaiter,
  ) {}

  async list({ cursor, limit }: PageQueryDto): Promise<StreamPageDto> {
    const streams = await this.streams.list(readCursor(cursor, slugSchema), limit + 1);
    return toPage(streams.map(toDto), limit, ({ name }) => name);
  }

  async get(name: string): Promise<StreamDto> {
    return toDto(await this.streams.get(name));
  }

  async put(name: string, body: unknown): Promise<StreamDto> {
    const { time, ...settings } = checkShape(settingsSchema, withoutFields(body ?? {}, READ_ONLY_FIELDS));
    await this.streams.configure(name, { ...settings, time: time ?? undefined });
    return this.get(name);
  }

  delete(name: string): Promise<void> {
    return this.streams.delete(name);
  }

  async moveClock(name: string, time: string | number): Promise<{ stream: StreamDto; matched: boolean }> {
    const matched = await this.waiter.matched(await this.clocks.move(name, time));
    return { stream: await this.get(name), matched };
  }
}

function toDto({
  name,
  time,
  retention,
  shards,
  clockMs,
  lagEvents,
  lagMs,
  events,
  late,
  createdAt,
}: StoredStream): StreamDto {
  const clock = clockMs === null ? null : new Date(clockMs).toISOString();
  return {
    name,
    time,
    retention,
    shards,
    clock,
    lag: lagEvents,
    lagMs,
    events,
    late,
    createdAt: createdAt.toISOString(),
  };
}
