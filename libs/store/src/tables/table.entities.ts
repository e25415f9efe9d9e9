import type { JsonObject } from '@tocsin/values';
import { Column, Entity, ForeignKey, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';

/** Kept for as long as a table or a log entry refers to it. */
@Entity('table_versions')
export class TableVersionEntity {
  @PrimaryGeneratedColumn('identity', { type: 'bigint', generatedIdentity: 'ALWAYS' }) id!: number;
  @Column('json') content!: JsonObject;
}

@Entity('lookup_tables')
export class TableEntity {
  @PrimaryColumn('text', { collation: 'C' }) name!: string;
  @Column('bigint', { name: 'version_id' })
  @ForeignKey(() => TableVersionEntity, { name: 'lookup_tables_version' })
  versionId!: number;
  @Column('integer') entries!: number;
  @Column('timestamptz', { name: 'updated_at', default: () => 'now()' }) updatedAt!: Date;
}
