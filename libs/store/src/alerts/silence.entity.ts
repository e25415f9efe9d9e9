import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

@Entity('silences')
@Index('silences_by_end', ['endsAt'])
export class SilenceEntity {
  @PrimaryColumn('uuid', { primaryKeyConstraintName: 'silences_pkey' })
  id!: string;

  @Column({ type: 'bigint', generated: 'identity', generatedIdentity: 'BY DEFAULT' })
  position!: number;

  @Column('text')
  filter!: string;

  /** Null for one that starts at once, which must not depend on two machines' clocks agreeing. */
  @Column('timestamptz', { name: 'starts_at', nullable: true })
  startsAt!: Date | null;

  @Column('timestamptz', { name: 'ends_at' })
  endsAt!: Date;

  @Column('text')
  comment!: string;

  @Column('timestamptz', { name: 'created_at' })
  createdAt!: Date;
}
