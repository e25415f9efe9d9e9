// The yardstick for single-event requests: a Fastify route that parses the JSON and stores nothing.
import fastify from 'fastify';

const server = fastify().post('/events', (_request, reply) => reply.code(202).send({ accepted: 1, late: 0 }));
console.log(`listening on ${await server.listen({ host: '127.0.0.1', port: 0 })}`);
