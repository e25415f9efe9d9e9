import { Module } from '@nestjs/common';
import { AccessModule } from '../access/access.module';
import { ApiKeysController } from './api-keys.controller';
import { ApiKeysService } from './api-keys.service';

@Module({ imports: [AccessModule], controllers: [ApiKeysController], providers: [ApiKeysService] })
export class ApiKeysModule {}
