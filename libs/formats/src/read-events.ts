import { BatchBuilder, type EventBatch } from './event-batch';
import { readCleanJson } from './json/clean-json';
import { JsonReader } from './json/json-reader';
import { bodyTooLarge, MAX_BODY_BYTES } from './limits';

export interface RequestOptions {
  headers: Readonly<Record<string, string | string[] | undefined>>;
  format?: string;
  encoding?: string;
  delimiter?: string;
  decimal?: string;
}

export function readEvents(body: Buffer, _options: RequestOptions): Promise<EventBatch> {
  return Promise.resolve().then(() => {
    if (body.length > MAX_BODY_BYTES) throw bodyTooLarge();
    const clean = readCleanJson(body);
    if (clean) return clean;
    const builder = new BatchBuilder();
    const reader = new JsonReader(builder);
    reader.push(body.toString());
    reader.end();
    return builder.take();
  });
}
