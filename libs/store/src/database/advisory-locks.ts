/** The first key of each kind of Postgres advisory lock, listed together so that none collide. */
const BASE = 0x746f6300;

export const LOCK_CLASS = {
  migrations: BASE,
  /** Shared by every running instance. */
  presence: BASE + 1,
  /** Shared by every worker, so that each can count the others. */
  workers: BASE + 2,
  /** The second key is the shard's id. */
  shard: BASE + 3,
  /** Held while a rule, table or stream is changed. */
  catalog: BASE + 4,
} as const;
