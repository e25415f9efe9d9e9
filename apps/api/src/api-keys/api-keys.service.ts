import { Injectable } from '@nestjs/common';
import { ApiKeyStore, type ApiKeyEntity } from '@tocsin/store';
import { z } from 'zod';
import { KeyRing } from '../access/key-ring';
import { type PageQueryDto, readCursor, toPage, type Page } from '../http/paging';
import type { ApiKeyDto, CreatedApiKeyDto, NewApiKeyDto } from './api-key.dto';

@Injectable()
export class ApiKeysService {
  constructor(
    private readonly store: ApiKeyStore,
    private readonly keys: KeyRing,
  ) {}

  async create({ name, scope }: NewApiKeyDto): Promise<CreatedApiKeyDto> {
    const { stored, key } = await this.keys.create(name, scope);
    return { ...present(stored), key };
  }

  /** There are few enough to page in memory. */
  async list({ cursor, limit }: PageQueryDto): Promise<Page<ApiKeyDto>> {
    const after = readCursor(cursor, z.string()) ?? '';
    const keys = (await this.store.all()).map(present).filter((key) => positionOf(key) > after);
    return toPage(keys, limit, positionOf);
  }

  revoke(id: string): Promise<void> {
    return this.keys.revoke(id);
  }
}

function present({ id, name, scope, createdAt }: ApiKeyEntity): ApiKeyDto {
  return { id, name, scope, createdAt: createdAt.toISOString() };
}

function positionOf({ createdAt, id }: ApiKeyDto): string {
  return `${createdAt} ${id}`;
}
