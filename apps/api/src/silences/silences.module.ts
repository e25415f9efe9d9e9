import { Module } from '@nestjs/common';
import { storeProviders } from '@tocsin/runtime';
import { SilenceStore } from '@tocsin/store';
import { SilencesController } from './silences.controller';

@Module({ controllers: [SilencesController], providers: storeProviders(SilenceStore) })
export class SilencesModule {}
