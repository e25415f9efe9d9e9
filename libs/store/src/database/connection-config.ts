import { type ClientConfig, TypeOverrides, types } from 'pg';

const CONNECT_TIMEOUT_MS = 5000;

/** For a query that gets no answer from a server that still takes connections. */
const QUERY_TIMEOUT_MS = 25_000;

export function connectionConfig(url: string): ClientConfig {
  // Set here and not on pg's defaults, which BullMQ shares.
  const parsers = new TypeOverrides();
  parsers.setTypeParser(types.builtins.INT8, Number);
  return {
    connectionString: url,
    fallback_application_name: 'tocsin',
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    query_timeout: QUERY_TIMEOUT_MS,
    keepAlive: true,
    types: parsers,
  };
}
