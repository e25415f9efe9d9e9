import { InputError, type JsonObject, type JsonValue } from '@tocsin/values';
import { isUtf8 } from 'node:buffer';
import { BatchBuilder, type EventBatch } from './event-batch';
import { parseJson } from './json/parse-json';
import { eventTooLarge, MAX_EVENT_TEXT_LENGTH } from './limits';
import { contentTypeOf, headerOf, type Headers } from './request-headers';
import { decodeWhole } from './text/decode-text';

const REQUIRED_ATTRIBUTES = ['specversion', 'id', 'source', 'type'];
const HEADER_PREFIX = 'ce-';
/** What curl says of any body when it was told nothing. */
const CURL_DEFAULT_TYPE = 'application/x-www-form-urlencoded';

/** The three modes of CloudEvents' HTTP binding. The media type decides first, as the binding says. */
export function cloudEventMode(
  headers: Headers,
  mediaType: string,
): 'structured' | 'batched' | 'binary' | undefined {
  if (!mediaType.startsWith('application/cloudevents')) {
    return headers['ce-specversion'] === undefined ? undefined : 'binary';
  }
  if (!mediaType.endsWith('+json')) {
    throw InputError.at('Content-Type', 'of the CloudEvents formats, only JSON is supported.');
  }
  return mediaType.startsWith('application/cloudevents-batch') ? 'batched' : 'structured';
}

export function checkCloudEvents({ events, placeOf }: EventBatch): void {
  for (const [index, event] of events.entries()) {
    const missing = missingAttribute(event);
    if (missing) throw InputError.at(placeOf(index), `a CloudEvent must have "${missing}", as text.`);
  }
}

/** Gives the event that the structured mode would have sent, so that one rule serves every mode. */
export async function readBinaryCloudEvent(body: Buffer, headers: Headers): Promise<EventBatch> {
  const attributes = Object.keys(headers)
    .filter((name) => name.startsWith(HEADER_PREFIX))
    .map((name): [string, JsonValue] => [
      name.slice(HEADER_PREFIX.length),
      decodeHeader(String(headers[name])),
    ]);
  const event: JsonObject = Object.fromEntries(attributes);
  const missing = missingAttribute(event);
  if (missing)
    throw InputError.at(HEADER_PREFIX + missing, 'a CloudEvent in binary mode must have this header.');
  if (body.length > MAX_EVENT_TEXT_LENGTH) throw eventTooLarge('');

  const contentType = headerOf(headers, 'content-type');
  if (contentType && contentType !== CURL_DEFAULT_TYPE) event.datacontenttype = contentType;
  if (body.length > 0) Object.assign(event, await readData(body, headers));
  const builder = new BatchBuilder();
  builder.add(event, ~0);
  return builder.take();
}

async function readData(body: Buffer, headers: Headers): Promise<JsonObject> {
  const { mediaType, charset } = contentTypeOf(headers);
  const isJson = mediaType === '' || mediaType === CURL_DEFAULT_TYPE || /[/+]json$/.test(mediaType);
  const isText = isJson || /^text\/|[/+]xml$/.test(mediaType);
  const isDecodable = (charset ?? 'utf-8') !== 'utf-8' || isUtf8(body);
  if (!isText || !isDecodable) return { data_base64: body.toString('base64') };
  const text =
    isUtf8(body) && !charset?.startsWith('utf-16') ? body.toString() : await decodeWhole(body, charset);
  try {
    return { data: isJson ? parseJson(text) : text };
  } catch (error) {
    // The JavaScript SDK labels text as JSON without quoting it.
    if (/^\s*[{[]/.test(text)) throw error;
    return { data: text };
  }
}

/** Takes off quotes, then one round of percent-encoding. Many senders leave a bare `%` unencoded. */
function decodeHeader(value: string): string {
  const unquoted = /^".*"$/.test(value) ? value.slice(1, -1).replace(/\\(.)/g, '$1') : value;
  return unquoted.replace(/(?:%[\da-f]{2})+/gi, (encoded) => {
    const bytes = Buffer.from(encoded.replaceAll('%', ''), 'hex');
    if (!isUtf8(bytes)) throw InputError.at('headers', `${encoded} in a ce- header does not encode UTF-8.`);
    return bytes.toString();
  });
}

function missingAttribute(event: JsonObject): string | undefined {
  return REQUIRED_ATTRIBUTES.find((name) => typeof event[name] !== 'string' || event[name] === '');
}
