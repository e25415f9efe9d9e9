#!/usr/bin/env node
/**
 * The `tocsin` command. Each action imports its code only when it runs, so that `tocsin run` and
 * `--help` never load the server.
 */
import { Command } from 'commander';
import { reportFailure } from './failure';

const program = new Command('tocsin').description('Finds patterns in event streams and raises alerts.');

program.parseAsync().catch(reportFailure);
