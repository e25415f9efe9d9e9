import 'reflect-metadata';
import { startApi } from '@tocsin/api';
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
  }
  const facts = { roles: role ? [role] : ['api', 'worker'], queue: queues.backend };
  // Workers beside an API on one machine must not race it for the default port.
  if (role === 'worker' && settings.port === undefined) {
    log.info(facts, 'Tocsin is working. Set PORT for its health and metrics.');
    return;
  }
  const api = await startApi(runtime, {
    port: settings.port ?? DEFAULT_PORT,
    operationsOnly: role === 'worker',
  });
  teardown.add('API', () => api.close());
  // Whoever starts us needs the address, however quiet they asked the log to be.
  const announcer = log.child({}, { level: 'info' });
  announcer.info({ ...facts, url: api.url }, `Tocsin is listening on ${api.url}`);
}
