import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Backtests1797700300000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE backtests (
        id uuid CONSTRAINT backtests_pkey PRIMARY KEY,
        request json NOT NULL,
        warnings json NOT NULL,
        status text NOT NULL,
        attempt integer NOT NULL,
        progress double precision NOT NULL,
        events bigint NOT NULL,
        total bigint NOT NULL,
        alerts json NOT NULL,
        error text,
        created_at timestamptz NOT NULL
      )`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE backtests');
  }
}
