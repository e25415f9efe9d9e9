import { Module } from '@nestjs/common';
import { storeProviders } from '@tocsin/runtime';
import { ProgressWatcher, StreamClocks, StreamStore } from '@tocsin/store';
import { MatchWaiter } from './match-waiter';
import { StreamsController } from './streams.controller';
import { StreamsService } from './streams.service';

@Module({
  controllers: [StreamsController],
  providers: [StreamsService, MatchWaiter, ...storeProviders(StreamStore, StreamClocks, ProgressWatcher)],
  exports: [MatchWaiter],
})
export class StreamsModule {}
