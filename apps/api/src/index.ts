/**
 * The REST API: a folder for each resource, and `http/` for what they share. Controllers only
 * translate; the work is done by the stores, and errors become answers in one filter.
 */
export { startApi, type RunningApi } from './start-api';
