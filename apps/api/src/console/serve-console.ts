import { join } from 'node:path';
import fastifyStatic from '@fastify/static';
import type { FastifyInstance } from 'fastify';

/** From dist/apps/api/src/console to dist/console. */
const BUILT_CONSOLE = join(__dirname, '..', '..', '..', '..', 'console');

/** The page shows text from events, so nothing inline may run, and no script may write markup. */
const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  ...['script', 'style', 'font', 'img', 'connect'].map((kind) => `${kind}-src 'self'`),
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
].join('; ');

const HEADERS = {
  'content-security-policy': CONTENT_SECURITY_POLICY,
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'same-origin',
};

/** A Fastify plugin. The files hold no data, so they need no key: the page asks for one itself. */
export async function serveConsole(fastify: FastifyInstance): Promise<void> {
  await fastify.register(fastifyStatic, { root: BUILT_CONSOLE, serve: false });
  const open = { config: { scope: 'public' } } as const;

  fastify.get('/', open, (_request, reply) => reply.headers(HEADERS).sendFile('index.html'));
  // An asset's name changes with its content.
  fastify.get<{ Params: { file: string } }>('/assets/:file', open, ({ params }, reply) =>
    reply
      .headers(HEADERS)
      .sendFile(params.file, join(BUILT_CONSOLE, 'assets'), { maxAge: '1y', immutable: true }),
  );
}
