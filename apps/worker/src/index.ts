/**
 * The work that no request waits on, a folder for each kind: matching, queue intake, delivery,
 * backtests and retention. Any number of workers may run; Postgres and BullMQ share the work out.
 */
export { startWorker } from './start-worker';
