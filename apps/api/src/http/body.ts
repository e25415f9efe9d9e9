import type { IncomingHttpHeaders } from 'node:http';
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { bodyTooLarge, decodeWhole, isGzip, MAX_BODY_BYTES, parseJson, readDocuments } from '@tocsin/formats';
import { InputError, type JsonValue } from '@tocsin/values';

/** YAML is parsed on the event loop, and far more slowly than JSON. */
const MAX_YAML_KIB = 64;

/** JSON or YAML, gzipped or not; undefined if there is nothing but white space. */
export async function readBody(sent: Buffer, headers: IncomingHttpHeaders): Promise<JsonValue | undefined> {
  const bytes = isGzip(sent) ? await unzip(sent) : sent;
  const text = await decodeWhole(bytes, undefined);
  if (!/\S/.test(text)) return undefined;
  const type = headers['content-type'] ?? '';
  if (!/yaml|yml/i.test(type) && (/json/i.test(type) || /^\s*[[{]/.test(text))) return parseJson(text);
  if (text.includes('\n') || !type.includes('urlencoded')) return readYaml(bytes);
  // On one line, a file of YAML is either wrong or all one comment.
  const value = await readYaml(bytes).catch(() => undefined);
  if (value !== undefined) return value;
  throw InputError.at(
    '',
    'the body is neither JSON nor YAML. With curl, send a file by --data-binary: -d drops its line ends.',
  );
}

async function readYaml(bytes: Buffer): Promise<JsonValue | undefined> {
  if (bytes.length > MAX_YAML_KIB * 1024) {
    const message = `a body that is not JSON is read as YAML, and may then have ${MAX_YAML_KIB} KiB. Send it as JSON.`;
    throw new InputError([{ path: '', message }], 'tooLarge');
  }
  const documents = await readDocuments(bytes);
  if (documents.length > 1) {
    throw InputError.at('', `the body has ${documents.length} YAML documents. Send one in each request.`);
  }
  return documents[0]?.value;
}

async function unzip(bytes: Buffer): Promise<Buffer> {
  try {
    return await promisify(gunzip)(bytes, { maxOutputLength: MAX_BODY_BYTES });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') throw bodyTooLarge();
    throw InputError.at('', 'the body begins as gzip does, but is damaged or cut short.');
  }
}
