/** The thread that tries rules out. Parsing and writing the answer happen here too: both can be large. */
import type { IncomingHttpHeaders } from 'node:http';
import { parentPort, workerData } from 'node:worker_threads';
import { checkEvents } from '@tocsin/formats';
import { testRule } from '@tocsin/matcher';
import { checkShape } from '@tocsin/rules';
import { InputError, type Problem } from '@tocsin/values';
import { z } from 'zod';
import { readBody } from '../http/body';
import { withoutFields } from '../http/read-only-fields';

const MAX_ANSWER_MIB = 128;

/** Handed over, because importing it would load Nest into the thread. */
export interface TestThreadData {
  readOnlyFields: string[];
}

export interface TestRequest {
  body: Uint8Array;
  headers: IncomingHttpHeaders;
}

export type TestReply = { json: Uint8Array } | { problems: Problem[]; reason: InputError['reason'] };

const optionalPart = z
  .unknown()
  .transform((part) => part ?? undefined)
  .optional();

/** Only the envelope: the matcher checks what is in it. */
const requestSchema = z.strictObject({
  rule: z.unknown(),
  events: z.unknown(),
  time: optionalPart,
  tables: optionalPart,
  explain: z.boolean().optional(),
});

async function run({ body, headers }: TestRequest): Promise<Uint8Array<ArrayBuffer>> {
  const sent = await readBody(Buffer.from(body.buffer, body.byteOffset, body.length), headers);
  const request = checkShape(requestSchema, sent ?? {});
  const rule = withoutFields(request.rule, (workerData as TestThreadData).readOnlyFields);
  const { events } = checkEvents(request.events);
  const result = testRule({ ...request, rule, events } as Parameters<typeof testRule>[0]);
  return new TextEncoder().encode(writeLists({ ...result }));
}

/** Item by item, to stop in time: many alerts may each repeat the same large events. */
function writeLists(lists: Record<string, unknown[] | undefined>): string {
  let room = MAX_ANSWER_MIB * 2 ** 20;
  const write = (item: unknown): string => {
    const json = JSON.stringify(item);
    if ((room -= json.length) >= 0) return json;
    const message = `the answer would be larger than ${MAX_ANSWER_MIB} MiB. Send fewer events, or use "tocsin run".`;
    throw new InputError([{ path: '', message }], 'tooLarge');
  };
  const fields = Object.entries(lists).flatMap(([name, items]) =>
    items ? `"${name}":[${items.map(write).join(',')}]` : [],
  );
  return `{${fields.join(',')}}`;
}

parentPort!.on('message', (request: TestRequest) => {
  void run(request).then(
    (json) => parentPort!.postMessage({ json } satisfies TestReply, [json.buffer]),
    (error: unknown) => {
      // Anything else is our fault. It ends the thread, which is how the API hears of it.
      if (!(error instanceof InputError)) throw error;
      parentPort!.postMessage({ problems: error.problems, reason: error.reason } satisfies TestReply);
    },
  );
});
parentPort!.postMessage('ready');
