import { unescape } from 'node:querystring';
import { InputError } from '@tocsin/values';
import { type AddressPolicy, refusalOfUrl } from './address-guard';
import type { FormatName } from './formats';

/** What the sender needs to know of a webhook. */
export interface Endpoint {
  url: string;
  format: FormatName;
  headers: Record<string, string>;
  /** Two for a while after a rotation. */
  secrets: string[];
  /**
   * Whether the API that saved the URL listened only on loopback. A worker cannot tell from its own
   * settings who can reach the API.
   */
  savedLocally: boolean;
}

export const REDACTED = '[redacted]';

const MAX_HEADERS = 32;
const MAX_HEADER_CHARACTERS = 16_384;
const MIN_SECRET_CHARACTERS = 6;
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const HEADER_VALUE = /^[\t -~]*$/;
const RESERVED_HEADER =
  /^(webhook-(id|timestamp|signature)|host|content-length|transfer-encoding|connection|keep-alive|upgrade|expect|te|trailer)$/i;

/** Knowing one of these URLs is all that it takes to post to the channel. */
const SLACK_HOST = /^hooks\.slack(-gov)?\.com$/;

/** No message repeats the URL, which may be a secret. */
export function checkUrl(text: string, policy: AddressPolicy): void {
  const url = URL.canParse(text) && !/\p{Cc}/u.test(text) ? new URL(text) : undefined;
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
    throw InputError.at('url', 'must be a URL that starts with https:// or http://.');
  }
  const refusal = refusalOfUrl(url, policy);
  if (refusal) throw InputError.at('url', refusal);
}

export function checkHeaders(headers: Record<string, string>): void {
  const entries = Object.entries(headers);
  if (entries.length > MAX_HEADERS || entries.flat().join('').length > MAX_HEADER_CHARACTERS) {
    throw InputError.at(
      'headers',
      `may hold ${MAX_HEADERS} headers and ${MAX_HEADER_CHARACTERS} characters.`,
    );
  }
  for (const [name, value] of entries) {
    const path = `headers.${name}`;
    if (!HEADER_NAME.test(name)) throw InputError.at(path, 'is not a valid header name.');
    if (RESERVED_HEADER.test(name)) throw InputError.at(path, 'is set by Tocsin and cannot be replaced.');
    if (!HEADER_VALUE.test(value)) throw InputError.at(path, 'must be printable ASCII on one line.');
  }
}

/** The endpoint's own headers in lower case, with a user and password in the URL as basic authentication. */
export function customHeaders(url: URL, headers: Record<string, string>): Record<string, string> {
  const entries = Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value] as const);
  if (url.username || url.password) {
    const credentials = Buffer.from(unescape(`${url.username}:${url.password}`)).toString('base64');
    entries.unshift(['authorization', `Basic ${credentials}`]);
  }
  return Object.fromEntries(entries);
}

export function redactHeaders(headers: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.keys(headers).map((name) => [name, REDACTED]));
}

/** Puts the stored value back wherever a header is given as a read showed it. */
export function restoreHeaders(
  given: Record<string, string>,
  stored: Record<string, string>,
): Record<string, string> {
  const entries = Object.entries(given).map(([name, value]) => {
    if (value !== REDACTED) return [name, value] as const;
    if (Object.hasOwn(stored, name)) return [name, stored[name]!] as const;
    throw InputError.at(`headers.${name}`, 'has no stored value to keep. Give its real value.');
  });
  return Object.fromEntries(entries);
}

export function redactUrl(text: string): string {
  const { protocol, username, password, host, hostname, pathname, search } = new URL(text);
  if (SLACK_HOST.test(hostname)) return `${protocol}//${host}${pathname.replace(/[^/]+\/?$/, REDACTED)}`;
  if (!username && !password) return text;
  return `${protocol}//${password ? `${username}:` : ''}${REDACTED}@${host}${pathname}${search}`;
}

/** Some endpoints repeat the request's headers in their reply, which anyone who may read would then see. */
export function redactReply(reply: string, headers: Record<string, string>): string {
  return Object.values(headers)
    .flatMap((value) => [value, value.replace(/^\S+\s+/, '')])
    .filter((secret) => secret.length >= MIN_SECRET_CHARACTERS)
    .reduce((text, secret) => text.replaceAll(secret, REDACTED), reply);
}
