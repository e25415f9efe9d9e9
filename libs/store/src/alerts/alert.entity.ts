import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

/**
 * One row, locked by every commit that stores alerts or changes where they go. So positions become
 * visible in order, and each alert is stored either before a webhook or silence or after it.
 */
@Entity('alert_feed')
export class AlertFeedEntity {
  @PrimaryColumn('smallint', { primaryKeyConstraintName: 'alert_feed_pkey' })
  id!: number;

  /** The last one given out. */
  @Column('bigint')
  position!: number;

  /** Raised by each change to a webhook or silence. */
  @Column('bigint', { name: 'routing_version' })
  routingVersion!: number;
}

@Entity('alerts')
@Index('alerts_by_id', ['id'], { unique: true })
@Index('alerts_by_cause', ['streamId', 'cause'])
@Index('alerts_by_time', ['timeMs', 'facets', 'ruleId'])
@Index('alerts_by_segment', { synchronize: false })
@Index('alerts_by_facets', { synchronize: false })
@Index('alerts_by_rule', { synchronize: false })
@Index('alerts_by_stream', { synchronize: false })
@Index('alerts_by_key', { synchronize: false })
export class AlertEntity {
  @PrimaryColumn('bigint', { primaryKeyConstraintName: 'alerts_pkey' })
  position!: number;

  @Column('uuid')
  id!: string;

  @Column('bigint', { name: 'stream_id' })
  streamId!: number;

  @Column('bigint', { nullable: true })
  cause!: number | null;

  @Column('bigint', { name: 'time_ms' })
  timeMs!: number;

  @Column('timestamptz', { name: 'created_at' })
  createdAt!: Date;

  /** See facets.ts. */
  @Column('smallint')
  facets!: number;

  @Column({ type: 'text', name: 'rule_id', collation: 'C' })
  ruleId!: string;

  @Column({ type: 'text', collation: 'C' })
  stream!: string;

  @Column({ type: 'text', name: 'key_fields', collation: 'C' })
  keyFields!: string;

  @Column({ type: 'text', name: 'key_values', collation: 'C' })
  keyValues!: string;

  /** The alert as raised, from `JSON.stringify`, which escapes what Postgres cannot hold. */
  @Column('text')
  body!: string;

  /** JSON: for each step, when each of its events happened. */
  @Column('text', { name: 'step_times_ms' })
  stepTimesMs!: string;
}
