import { type Chunks, decompress } from './decompress';
import { BatchBuilder, type LinedBatch } from './event-batch';
import { JsonReader } from './json/json-reader';
import { checkReadOptions, formatNamedBy, type ReadOptions, type ReadSettings } from './read-options';
import { decodeText } from './text/decode-text';

export interface StreamOptions extends ReadOptions {
  /** Its extension tells the format; without one, the content does. */
  fileName?: string;
}

interface EventReader {
  push(text: string): void | Promise<void>;
  end(): void | Promise<void>;
}

/** Blank text says nothing about the format. It is kept for the sake of line numbers, up to this length. */
const MAX_LEADING_BLANKS = 1024 * 1024;

/** The events of a file of any size, in constant memory: a batch for each chunk that completed some. */
export async function* streamEvents(chunks: Chunks, options: StreamOptions = {}): AsyncGenerator<LinedBatch> {
  const settings = checkReadOptions(options);
  settings.format ??= formatNamedBy(options.fileName ?? '');
  const builder = new BatchBuilder();
  const steps = readInto(builder, decompress(chunks), settings);
  try {
    while (!(await steps.next()).done) if (builder.size > 0) yield builder.take();
  } finally {
    await steps.return();
  }
}

/** Adds the events in plain bytes to `builder`, and pauses after each chunk. It never pauses if all is blank. */
export async function* readInto(
  builder: BatchBuilder,
  chunks: Chunks,
  settings: ReadSettings,
): AsyncGenerator<void, void> {
  let reader: EventReader | undefined;
  let opening = '';
  for await (const text of decodeText(chunks, settings.encoding)) {
    if (reader) {
      await reader.push(text);
    } else {
      opening += text;
      if (!/\S/.test(text) && opening.length < MAX_LEADING_BLANKS) continue;
      reader = await readerFor(opening, builder, settings);
      await reader.push(opening);
    }
    yield;
  }
  if (!reader) return;
  await reader.end();
  yield;
}

async function readerFor(
  opening: string,
  builder: BatchBuilder,
  settings: ReadSettings,
): Promise<EventReader> {
  const first = opening.trimStart()[0] ?? '{';
  // No header begins with a brace, whatever the file is called; one may begin with a bracket.
  const isJson = first === '{' || (settings.format ? settings.format === 'json' : '[\u001e'.includes(first));
  if (isJson) return new JsonReader(builder);
  const { CsvReader } = await import('./csv/csv-reader.js');
  return new CsvReader(builder, settings);
}
