import { access } from './access';

export type JsonValue = string | number | boolean | null | JsonValue[] | JsonObject;
export interface JsonObject {
  [field: string]: JsonValue;
}

export interface Problem {
  path: string;
  column?: number;
  message: string;
}

export interface Page<Item> {
  items: Item[];
  next: string | null;
}

export class ApiError extends Error {
  constructor(
    /** 0 when there was no answer. */
    readonly status: number,
    message: string,
    readonly problems: Problem[] = [],
  ) {
    super(message);
  }
}

export function describeProblem({ path, column, message }: Problem): string {
  const place = [path, column && `column ${column}`].filter(Boolean).join(', ');
  return place ? `${place}: ${message}` : message;
}

export type Query = Record<string, string | number | boolean | undefined>;

interface RequestOptions {
  query?: Query;
  /** A blob is sent as it is, and anything else as JSON. */
  body?: unknown;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

/** A path whose variable parts are escaped: path`/rules/${id}`. */
export function path(fixed: TemplateStringsArray, ...parts: string[]): string {
  return String.raw(fixed, ...parts.map(encodeURIComponent));
}

/** `?a=1&b=2`, without the parameters that have no value. */
export function queryText(query: Query): string {
  const given = Object.entries(query).filter(([, value]) => value !== undefined && value !== '');
  return given.length > 0 ? `?${String(new URLSearchParams(given as string[][]))}` : '';
}

/** Throws an ApiError unless the answer is a success. */
export async function send(method: Method, route: string, options: RequestOptions = {}): Promise<Response> {
  const { query = {}, body, signal } = options;
  const { key } = access.get();
  const headers = new Headers(options.headers);
  if (key) headers.set('authorization', `Bearer ${key}`);
  const isJson = body !== undefined && !(body instanceof Blob);
  if (isJson) headers.set('content-type', 'application/json');

  const request = { method, headers, signal, body: isJson ? JSON.stringify(body) : body };
  const response = await fetch(`.${route}${queryText(query)}`, request).catch(() => {
    throw new ApiError(0, 'Tocsin cannot be reached.');
  });
  if (response.status === 401 && key === access.get().key) access.set({ key, refused: true });
  if (!response.ok) throw await errorOf(response);
  return response;
}

export async function call<Answer>(method: Method, route: string, options?: RequestOptions): Promise<Answer> {
  return (await send(method, route, options)).json() as Promise<Answer>;
}

/** Every page of a list. */
export async function listAll<Item>(route: string, query: Query = {}): Promise<Item[]> {
  const items: Item[] = [];
  let cursor: string | undefined;
  do {
    const page = await call<Page<Item>>('GET', route, { query: { ...query, cursor, limit: 1000 } });
    items.push(...page.items);
    cursor = page.next ?? undefined;
  } while (cursor);
  return items;
}

/** For `catch`: turns "not found" into null. */
export function absent(error: unknown): null {
  if (error instanceof ApiError && error.status === 404) return null;
  throw error;
}

async function errorOf(response: Response): Promise<ApiError> {
  // A proxy's error page is not JSON.
  const problem = (await response.json().catch(() => ({}))) as { detail?: string; errors?: Problem[] };
  const message = problem.detail ?? `Tocsin answered ${response.status} ${response.statusText}.`;
  return new ApiError(response.status, message, problem.errors);
}
