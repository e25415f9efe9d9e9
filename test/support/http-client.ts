import { request, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import { text as readText } from 'node:stream/consumers';

export interface Answer {
  status: number;
  headers: IncomingHttpHeaders;
  /** Parsed, if the answer is JSON. */
  body: any;
  text: string;
}

type Headers = Record<string, string>;

/**
 * Text and bytes are sent as they are, with no content type, and anything else as JSON. It is not
 * built on `fetch`, which will not send a `Host` of our choosing.
 */
export class HttpClient {
  constructor(
    readonly url: string,
    private readonly standingHeaders: Headers = {},
  ) {}

  get(path: string, headers?: Headers): Promise<Answer> {
    return this.send('GET', path, undefined, headers);
  }

  post(path: string, body?: unknown, headers?: Headers): Promise<Answer> {
    return this.send('POST', path, body, headers);
  }

  put(path: string, body?: unknown, headers?: Headers): Promise<Answer> {
    return this.send('PUT', path, body, headers);
  }

  patch(path: string, body?: unknown, headers?: Headers): Promise<Answer> {
    return this.send('PATCH', path, body, headers);
  }

  delete(path: string, headers?: Headers): Promise<Answer> {
    return this.send('DELETE', path, undefined, headers);
  }

  async send(method: string, path: string, body?: unknown, given: Headers = {}): Promise<Answer> {
    const isRaw = body === undefined || typeof body === 'string' || Buffer.isBuffer(body);
    const headers = {
      ...(!isRaw && { 'content-type': 'application/json' }),
      ...this.standingHeaders,
      ...given,
    };
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      request(this.url + path, { method, headers }, resolve)
        .on('error', reject)
        .end(isRaw ? body : JSON.stringify(body));
    });
    const text = await readText(response);
    const isJson = text !== '' && /[/+]json/.test(response.headers['content-type'] ?? '');
    return {
      status: response.statusCode!,
      headers: response.headers,
      body: isJson ? JSON.parse(text) : text,
      text,
    };
  }
}
