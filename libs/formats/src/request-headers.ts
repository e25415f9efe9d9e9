/** With names in lower case, as Node gives them. */
export type Headers = Readonly<Record<string, string | string[] | number | undefined>>;

export function headerOf(headers: Headers, name: string): string | undefined {
  const value = headers[name];
  return value === undefined ? undefined : String(value);
}

export interface ContentType {
  /** In lower case, without parameters; empty if there was none. */
  mediaType: string;
  charset?: string;
}

export function contentTypeOf(headers: Headers): ContentType {
  const value = headerOf(headers, 'content-type')?.toLowerCase() ?? '';
  const end = value.indexOf(';');
  if (end < 0) return { mediaType: value.trim() };
  return {
    mediaType: value.slice(0, end).trim(),
    charset: /;\s*charset\s*=\s*"?([^\s";]+)/.exec(value)?.[1],
  };
}
