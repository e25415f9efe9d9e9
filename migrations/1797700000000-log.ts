import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Streams and their logs, the rules and tables written to them, and the shards that read them. */
export class Log1797700000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    // Rows that change at every commit leave room in their page, so that updates touch no index.
    await runner.query(`
      CREATE TABLE streams (
        id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
        name text COLLATE "C" NOT NULL CONSTRAINT streams_name UNIQUE,
        salt uuid NOT NULL,
        configured_time json,
        time json,
        retention text NOT NULL,
        retention_ms bigint NOT NULL,
        shards integer NOT NULL,
        created_at timestamptz NOT NULL DEFAULT now(),
        revision bigint NOT NULL DEFAULT 0,
        last_position bigint NOT NULL DEFAULT 0,
        pruned_position bigint NOT NULL DEFAULT 0,
        event_total bigint NOT NULL DEFAULT 0,
        late_total bigint NOT NULL DEFAULT 0,
        byte_total bigint NOT NULL DEFAULT 0,
        wall_ms bigint NOT NULL DEFAULT 0,
        clock json NOT NULL
      ) WITH (fillfactor = 50);

      CREATE TABLE deleted_streams (id bigint PRIMARY KEY);

      CREATE TABLE uptime (id smallint PRIMARY KEY, alive_at_ms bigint NOT NULL);
      INSERT INTO uptime VALUES (1, 0);

      CREATE TABLE log_entries (
        stream_id bigint NOT NULL,
        position bigint NOT NULL,
        arrived_at_ms bigint NOT NULL,
        event_total bigint NOT NULL,
        byte_total bigint NOT NULL,
        event_count integer NOT NULL DEFAULT 0,
        late_count integer NOT NULL DEFAULT 0,
        format smallint NOT NULL,
        header json NOT NULL,
        body bytea,
        table_name text,
        table_version_id bigint,
        PRIMARY KEY (stream_id, position)
      );
      ALTER TABLE log_entries ALTER body SET STORAGE EXTERNAL;
      CREATE INDEX log_entries_late ON log_entries (stream_id, position) WHERE late_count > 0;
      CREATE INDEX log_entries_table_version ON log_entries (table_version_id) WHERE table_version_id IS NOT NULL;

      CREATE TABLE idempotency_keys (
        stream_id bigint NOT NULL,
        key_hash text COLLATE "C" NOT NULL,
        arrived_at_ms bigint NOT NULL,
        position bigint NOT NULL,
        first_sequence bigint NOT NULL,
        accepted integer NOT NULL,
        late integer NOT NULL,
        matched_at_ms double precision NOT NULL,
        PRIMARY KEY (stream_id, key_hash)
      );
      CREATE INDEX idempotency_keys_age ON idempotency_keys (arrived_at_ms);

      CREATE TABLE rules (
        id text COLLATE "C" PRIMARY KEY,
        version integer NOT NULL,
        created_at timestamptz NOT NULL DEFAULT now()
      );

      CREATE TABLE rule_versions (
        rule_id text COLLATE "C" NOT NULL,
        version integer NOT NULL,
        stream text COLLATE "C" NOT NULL,
        rule json NOT NULL,
        warnings json NOT NULL,
        created_at timestamptz NOT NULL DEFAULT now(),
        PRIMARY KEY (rule_id, version)
      );
      CREATE INDEX rule_versions_stream ON rule_versions (stream);

      CREATE TABLE table_versions (
        id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
        content json NOT NULL
      );

      CREATE TABLE lookup_tables (
        name text COLLATE "C" PRIMARY KEY,
        version_id bigint NOT NULL CONSTRAINT lookup_tables_version REFERENCES table_versions,
        entries integer NOT NULL,
        updated_at timestamptz NOT NULL DEFAULT now()
      );

      CREATE TABLE shards (
        id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
        stream_id bigint NOT NULL CONSTRAINT shards_stream REFERENCES streams ON DELETE CASCADE,
        index integer NOT NULL,
        count integer NOT NULL,
        owner integer,
        epoch bigint NOT NULL DEFAULT 0,
        finished boolean NOT NULL DEFAULT false,
        position bigint NOT NULL,
        event_total bigint NOT NULL,
        byte_total bigint NOT NULL,
        next_due_ms double precision NOT NULL,
        snapshot_ids bigint[] NOT NULL,
        snapshot_position bigint NOT NULL,
        CONSTRAINT shards_place UNIQUE (stream_id, index)
      ) WITH (fillfactor = 50);

      CREATE TABLE rule_stats (
        shard_id bigint NOT NULL CONSTRAINT rule_stats_shard REFERENCES shards ON DELETE CASCADE,
        rule_id text COLLATE "C" NOT NULL,
        stats json NOT NULL,
        PRIMARY KEY (shard_id, rule_id)
      ) WITH (fillfactor = 70);
      CREATE INDEX rule_stats_rule ON rule_stats (rule_id);

      CREATE TABLE snapshots (
        id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
        shard_id bigint NOT NULL,
        epoch bigint NOT NULL,
        format smallint NOT NULL,
        chunk_count integer
      );

      CREATE TABLE snapshot_chunks (
        snapshot_id bigint NOT NULL CONSTRAINT snapshot_chunks_snapshot REFERENCES snapshots ON DELETE CASCADE,
        index integer NOT NULL,
        body bytea NOT NULL,
        PRIMARY KEY (snapshot_id, index)
      );
      ALTER TABLE snapshot_chunks ALTER body SET STORAGE EXTERNAL;
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP TABLE snapshot_chunks, snapshots, rule_stats, shards, lookup_tables, table_versions, rule_versions,
        rules, idempotency_keys, log_entries, uptime, deleted_streams, streams`);
  }
}
