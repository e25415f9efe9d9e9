import { InputError } from '@tocsin/values';
import { setImmediate } from 'node:timers/promises';
import { checkCloudEvents, cloudEventMode, readBinaryCloudEvent } from './cloud-events';
import { CHUNK_BYTES, decompress, isGzip } from './decompress';
import { BatchBuilder, type EventBatch } from './event-batch';
import { readCleanJson } from './json/clean-json';
import { bodyTooLarge, MAX_BODY_BYTES } from './limits';
import { checkReadOptions, formatNamedBy, type ReadOptions, type ReadSettings } from './read-options';
import { contentTypeOf, headerOf, type Headers } from './request-headers';
import { readInto } from './stream-events';
import { isUtf8Name } from './text/encoding';

export interface RequestOptions extends ReadOptions {
  headers: Headers;
}

/** All the events in the body of one HTTP request, or an `InputError`. */
export async function readEvents(body: Buffer, options: RequestOptions): Promise<EventBatch> {
  const { headers } = options;
  const { mediaType, charset } = contentTypeOf(headers);
  const settings = checkReadOptions(options);
  const mode = cloudEventMode(headers, mediaType);
  if (body.length > MAX_BODY_BYTES) throw bodyTooLarge();
  if (mediaType === 'multipart/form-data') {
    throw InputError.at(
      'Content-Type',
      'send the file as the body, not in a form. With curl: --data-binary @FILE.',
    );
  }

  const coding =
    headerOf(headers, 'content-encoding')?.trim().toLowerCase().replace('identity', '') || undefined;
  const plain = coding || (mode !== 'binary' && isGzip(body)) ? await inflate(body, coding) : body;
  if (mode === 'binary') return readBinaryCloudEvent(plain, headers);

  settings.encoding ??= charset;
  settings.format ??= formatNamedBy(mediaType);
  const mayBeClean = settings.encoding === undefined || isUtf8Name(settings.encoding);
  const batch = (mayBeClean ? readCleanJson(plain) : undefined) ?? (await readAnyFormat(plain, settings));
  if (mode) checkCloudEvents(batch);
  return batch;
}

/** Stops at the limit, so that a small body cannot unpack into a huge one. */
async function inflate(body: Buffer, coding: string | undefined): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of decompress([body], coding)) {
    length += chunk.length;
    if (length > MAX_BODY_BYTES) throw bodyTooLarge();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

async function readAnyFormat(body: Buffer, settings: ReadSettings): Promise<EventBatch> {
  const builder = new BatchBuilder();
  const steps = readInto(builder, inChunks(body), settings);
  if ((await steps.next()).done)
    throw InputError.at('', 'the body is empty. Send events as JSON, NDJSON or CSV.');
  // CSV is slow to read, so other requests get their turn between the chunks of a long body.
  while (!(await steps.next()).done) if (body.length > CHUNK_BYTES) await setImmediate();
  return builder.take();
}

function* inChunks(body: Buffer): Generator<Buffer> {
  for (let start = 0; start < body.length; start += CHUNK_BYTES)
    yield body.subarray(start, start + CHUNK_BYTES);
}
