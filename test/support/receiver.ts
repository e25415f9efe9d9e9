import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { afterFile } from './cleanup';

export interface Received {
  path: string;
  headers: Record<string, string>;
  text: string;
  body: any;
  atMs: number;
}

export interface Receiver {
  url: string;
  requests: Received[];
  /** May be replaced at any time. */
  answer: (response: ServerResponse, request: Received) => void;
  /** Of the alerts that have come in the standard format. */
  alertIds(): Set<string>;
}

/** A webhook endpoint on loopback, which answers 200 unless told otherwise. */
export async function startReceiver(
  answer: Receiver['answer'] = (response) => response.end('ok'),
): Promise<Receiver> {
  const server = createServer((incoming, response) => {
    const chunks: Buffer[] = [];
    incoming.on('data', (chunk) => chunks.push(chunk));
    incoming.on('end', () => {
      const text = Buffer.concat(chunks).toString();
      const headers = incoming.headers as Record<string, string>;
      const request = { path: incoming.url!, headers, text, body: JSON.parse(text), atMs: Date.now() };
      receiver.requests.push(request);
      receiver.answer(response, request);
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterFile(() => server.close().closeAllConnections());
  const receiver: Receiver = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    requests: [],
    answer,
    alertIds: () => new Set(receiver.requests.map(({ body }) => body.data.id)),
  };
  return receiver;
}

export function withStatus(status: number, headers = {}, text = ''): Receiver['answer'] {
  return (response) => response.writeHead(status, headers).end(text);
}
