import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { EmbeddedPostgres } from '../../libs/store/src/embedded/embedded-postgres';

declare global {
  var stopSharedPostgres: () => Promise<void>;
}

export default async function startSharedPostgres(): Promise<void> {
  const dataDir = mkdtempSync(join(tmpdir(), 'tocsin-test-'));
  // Only a power cut tells `fsync` from its absence, and creating databases is slow with it.
  const postgres = await EmbeddedPostgres.start({
    dataDir,
    settings: { fsync: 'off', max_connections: 500 },
  });
  process.env.TOCSIN_TEST_POSTGRES = postgres.url;
  globalThis.stopSharedPostgres = async () => {
    await postgres.stop();
    rmSync(dataDir, { recursive: true, force: true });
  };
}
