import { Module } from '@nestjs/common';
import { storeProviders } from '@tocsin/runtime';
import { TableStore } from '@tocsin/store';
import { TablesController } from './tables.controller';

@Module({ controllers: [TablesController], providers: storeProviders(TableStore) })
export class TablesModule {}
