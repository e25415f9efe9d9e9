import type { Logger } from '@tocsin/runtime';

const PARENT_CHECK_MS = 500;

/** Resolves, with the reason, when the process should stop. */
export function stopRequest(log: Logger): Promise<string> {
  return new Promise((resolve) => {
    // Repeats are ignored: under npm one Ctrl-C arrives twice, from the terminal and from npm.
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => resolve(signal));

    process.on('uncaughtException', (error) => {
      log.error({ error }, 'an error was not handled');
      process.exitCode = 1;
      resolve('an unhandled error');
    });

    // npm cannot pass on a `kill -9`, which would leave us holding the port and the data.
    if (process.env.npm_package_name === 'tocsin' && process.env.npm_lifecycle_event === 'start') {
      const parentPid = process.ppid;
      setInterval(() => {
        if (process.ppid !== parentPid) resolve('npm has ended');
      }, PARENT_CHECK_MS).unref();
    }
  });
}
