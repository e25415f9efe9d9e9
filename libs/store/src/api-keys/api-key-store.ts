import { randomUUID } from 'node:crypto';
import type { Database } from '../database/database';
import { findById } from '../database/uuid-lookup';
import { ConflictError } from '../errors';
import { ApiKeyEntity } from './api-key.entity';

/** Every instance holds them all in memory. */
const MAX_API_KEYS = 1000;

export class ApiKeyStore {
  constructor(private readonly database: Database) {}

  create(fields: Pick<ApiKeyEntity, 'name' | 'scope' | 'sha256'>): Promise<ApiKeyEntity> {
    const key = Object.assign(new ApiKeyEntity(), fields, { id: randomUUID(), createdAt: new Date() });
    return this.database.transaction(async (tx) => {
      await tx.execute('LOCK api_keys IN SHARE ROW EXCLUSIVE MODE');
      if ((await tx.orm((entities) => entities.count(ApiKeyEntity))) >= MAX_API_KEYS) {
        throw new ConflictError(`There are ${MAX_API_KEYS} API keys already. Revoke one first.`);
      }
      await tx.orm((entities) => entities.insert(ApiKeyEntity, key));
      return key;
    });
  }

  /** Oldest first. */
  all(): Promise<ApiKeyEntity[]> {
    return this.database.orm((entities) =>
      entities.find(ApiKeyEntity, { order: { createdAt: 'ASC', id: 'ASC' } }),
    );
  }

  async delete(id: string): Promise<void> {
    await findById('API key', id, () =>
      this.database.row('DELETE FROM api_keys WHERE id = $1 RETURNING id', [id]),
    );
  }
}
