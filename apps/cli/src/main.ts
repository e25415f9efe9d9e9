#!/usr/bin/env node
/**
 * The `tocsin` command. Each action imports its code only when it runs, so that `tocsin run` and
 * `--help` never load the server.
 */
import { Command, Option } from 'commander';
import { reportFailure } from './failure';
import type { ServeOptions } from './serve/serve';

const program = new Command('tocsin').description('Finds patterns in event streams and raises alerts.');

program
  .command('serve')
  .summary('run the service')
  .description(
    'Runs the service. Settings come from the environment: HOST, PORT, DATABASE_URL, REDIS_URL, ' +
      'TOCSIN_DATA_DIR, TOCSIN_API_KEY. With none, it listens on 127.0.0.1:3000 and runs its own Postgres.',
  )
  .addOption(new Option('--role <role>', 'run one role instead of both').choices(['api', 'worker']))
  .action(async (options: ServeOptions) => (await import('./serve/serve.js')).serve(options));

program.parseAsync().catch(reportFailure);
