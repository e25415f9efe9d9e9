import type { Database } from '../database/database';
import { compress, decompress } from '../log/compression';
import { requireFormat } from '../log/entry-format';
import type { Lease } from './shard-store';

/** Of the storage: compressed UTF-8, a row for each chunk. The engine versions what is inside. */
const SNAPSHOT_FORMAT = 1;

/** With one chunk to a turn, a snapshot beside large entries took so long that the log outran it. */
const TURN_MS = 50;

const USUAL_CHUNK_BYTES = 640 * 1024;

/** A snapshot counts for nothing until a shard refers to it, so it is written outside any transaction. */
export class SnapshotStore {
  constructor(private readonly database: Database) {}

  /** Draws chunks in short turns, and other work runs in between. Gives the snapshot's id. */
  async write(lease: Lease, chunks: Iterable<string>): Promise<number> {
    const { id } = (await this.database.row<{ id: number }>(
      'INSERT INTO snapshots (shard_id, epoch, format) VALUES ($1, $2, $3) RETURNING id',
      [lease.shardId, lease.epoch, SNAPSHOT_FORMAT],
    ))!;
    let count = 0;
    for (const bodies of inTurns(chunks)) {
      const rows = bodies.map((_, at) => `($1, ${count++}, $${at + 2})`);
      await this.database.execute(`INSERT INTO snapshot_chunks VALUES ${rows.join()}`, [id, ...bodies]);
    }
    await this.database.execute('UPDATE snapshots SET chunk_count = $2 WHERE id = $1', [id, count]);
    return id;
  }

  async *read(id: number): AsyncIterable<string> {
    for (let index = 0, count = 1; index < count; index++) {
      const chunk = await this.database.row<{ format: number; count: number; body: Buffer }>(
        `SELECT format, chunk_count AS count, body FROM snapshots JOIN snapshot_chunks ON snapshot_id = id
         WHERE id = $1 AND index = $2`,
        [id, index],
      );
      if (!chunk) throw new Error(`Chunk ${index} of snapshot ${id} is missing.`);
      requireFormat(`Snapshot ${id}`, chunk.format, SNAPSHOT_FORMAT);
      count = chunk.count;
      yield decompress(chunk.body, USUAL_CHUNK_BYTES).toString();
    }
  }

  /** Removes the shard's earlier snapshots, unless a successor starts from one. */
  async pruneBefore(shardId: number, snapshotId: number): Promise<void> {
    await this.database.execute(
      `DELETE FROM snapshots WHERE shard_id = $1 AND id < $2
       AND NOT EXISTS (SELECT FROM shards WHERE snapshots.id = ANY(snapshot_ids))`,
      [shardId, snapshotId],
    );
  }

  /** Removes some that no shard refers to and no owner can still finish, and says whether there were any. */
  async pruneAbandoned(): Promise<boolean> {
    const removed = await this.database.execute(
      `DELETE FROM snapshots WHERE id IN (
         SELECT id FROM snapshots
         WHERE id NOT IN (SELECT unnest(snapshot_ids) FROM shards)
           AND NOT EXISTS (SELECT FROM shards WHERE shards.id = shard_id AND shards.epoch = snapshots.epoch)
         LIMIT 10
       )`,
    );
    return removed > 0;
  }
}

function* inTurns(chunks: Iterable<string>): Iterable<Buffer[]> {
  const bodies: Buffer[] = [];
  let turnEndsMs = performance.now() + TURN_MS;
  for (const chunk of chunks) {
    bodies.push(compress(chunk));
    if (performance.now() < turnEndsMs) continue;
    yield bodies.splice(0);
    turnEndsMs = performance.now() + TURN_MS;
  }
  if (bodies.length > 0) yield bodies;
}
