import 'reflect-metadata';
import { startApi, type RunningApi } from '@tocsin/api';
import {
  createLogger,
  openRuntime,
  readSettings,
  StartupError,
  Teardown,
  type Runtime,
} from '@tocsin/runtime';
import { startWorker } from '@tocsin/worker';
import { stopRequest } from './stop-request';

const DEFAULT_PORT = 3000;

export interface ServeOptions {
  /** Both, if left out. */
  role?: 'api' | 'worker';
}

/** Runs the service until it is asked to stop, and ends the process. */
export async function serve({ role }: ServeOptions): Promise<void> {
  const settings = readSettings(process.env);
  const log = createLogger(settings);
  const teardown = new Teardown(log);
  const stopRequested = stopRequest(log);
  try {
    await startRoles(await openRuntime(settings, log, teardown), role, teardown);
    log.info({ reason: await stopRequested }, 'stopping');
  } catch (error) {
    if (error instanceof StartupError) process.stderr.write(`tocsin: ${error.message}\n`);
    else log.error({ error }, 'could not start');
    process.exitCode = 1;
  }
  await teardown.run();
  // A step that was given up on may still hold a socket open.
  process.exit();
}

/** The API starts last and stops first, because its callers may be waiting on the worker. */
async function startRoles(runtime: Runtime, role: ServeOptions['role'], teardown: Teardown): Promise<void> {
  const { settings, log, queues } = runtime;
  if (role !== 'api') {
    const worker = await startWorker(runtime);
    teardown.add('worker', () => worker.close());
    await queues.workersReady();
  }
  const facts = { roles: role ? [role] : ['api', 'worker'], queue: queues.backend };
  const api = await (role === 'worker'
    ? listenIfAble(runtime)
    : startApi(runtime, { port: settings.port ?? DEFAULT_PORT, operationsOnly: false }));
  if (!api) {
    log.info(facts, 'Tocsin is working. With a PORT of its own it would serve health and metrics.');
    return;
  }
  teardown.add('API', () => api.close());
  const pages = role === 'worker' ? 'health and metrics only' : 'console at /, API reference at /docs';
  // Whoever starts us needs the address, however quiet they asked the log to be.
  log.child({}, { level: 'info' }).info(facts, `Tocsin is listening on ${api.url} (${pages})`);
}

/** A worker needs no port, so it neither races an API for the default one nor stops over one that is taken. */
async function listenIfAble(runtime: Runtime): Promise<RunningApi | undefined> {
  const { port } = runtime.settings;
  if (port === undefined) return undefined;
  try {
    return await startApi(runtime, { port, operationsOnly: true });
  } catch (error) {
    if (!(error instanceof StartupError)) throw error;
    runtime.log.warn(error.message);
    return undefined;
  }
}
