/**
 * Support for black-box tests: real service processes from `dist/`, each on a free port with a
 * database of its own. Whatever a test file starts is stopped after its last test.
 */
export { afterFile, temporaryFolder } from './cleanup';
export { HttpClient, type Answer } from './http-client';
export { freePort } from './ports';
export { createDatabase, query, startPostgres, type OwnPostgres } from './postgres';
export { describeWith, findProgram } from './programs';
export { startRedis, type OwnRedis } from './redis';
export {
  launch,
  PROJECT_ROOT,
  routesOf,
  Service,
  ServiceProcess,
  startService,
  type ServiceOptions,
} from './service';
export { waitFor } from './wait-for';
