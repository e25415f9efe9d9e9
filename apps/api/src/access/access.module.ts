import { Module } from '@nestjs/common';
import { storeProviders } from '@tocsin/runtime';
import { ApiKeyStore } from '@tocsin/store';
import { Gate } from './gate';
import { KeyRing } from './key-ring';

@Module({ providers: [KeyRing, Gate, ...storeProviders(ApiKeyStore)], exports: [ApiKeyStore, KeyRing] })
export class AccessModule {}
