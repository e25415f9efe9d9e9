import { Body, Controller, Delete, Get, Param, Patch, Put, Query } from '@nestjs/common';
import { checkTable, slugSchema } from '@tocsin/rules';
import { TableStore } from '@tocsin/store';
import type { JsonObject } from '@tocsin/values';
import { mergePatch } from '../http/merge-patch';
import { PageQueryDto, readCursor, toPage } from '../http/paging';
import { Route } from '../http/route';
import { TableDto, TableNameDto, TablePageDto, TablePatchDto } from './table.dto';

@Controller('tables')
export class TablesController {
  constructor(private readonly tables: TableStore) {}

  @Get()
  @Route({ summary: 'List lookup tables, by name', answer: TablePageDto })
  async list(@Query() { cursor, limit }: PageQueryDto): Promise<TablePageDto> {
    const tables = await this.tables.list(readCursor(cursor, slugSchema) ?? '', limit + 1);
    const items = tables.map((table) => ({ ...table, updatedAt: table.updatedAt.toISOString() }));
    return toPage(items, limit, ({ name }) => name);
  }

  @Get(':name')
  @Route({ summary: 'Read a table', answer: TableDto, errors: [404] })
  get(@Param() { name }: TableNameDto): Promise<JsonObject> {
    return this.tables.get(name);
  }

  @Put(':name')
  @Route({
    summary: 'Replace a table, or create it',
    description: 'Every event accepted after the answer is judged by it, on every stream.',
    body: TableDto,
    answer: TableDto,
    errors: [400, 413],
  })
  put(@Param() { name }: TableNameDto, @Body() body: unknown): Promise<JsonObject> {
    return this.tables.put(name, checkTable(name, body));
  }

  @Patch(':name')
  @Route({
    summary: 'Change some entries of a table',
    body: TablePatchDto,
    answer: TableDto,
    errors: [400, 404, 413],
  })
  patch(@Param() { name }: TableNameDto, @Body() body: unknown): Promise<JsonObject> {
    return this.tables.update(name, (table) => checkTable(name, mergePatch(table, body)));
  }

  @Delete(':name')
  @Route({
    summary: 'Delete a table',
    description: 'Rules then read it as null.',
    status: 204,
    errors: [404],
  })
  delete(@Param() { name }: TableNameDto): Promise<void> {
    return this.tables.delete(name);
  }
}
