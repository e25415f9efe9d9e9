import { Module } from '@nestjs/common';
import { storeProviders } from '@tocsin/runtime';
import { AlertStore, EventStore } from '@tocsin/store';
import { StreamsModule } from '../streams/streams.module';
import { EventsController } from './events.controller';
import { EventsService } from './events.service';

@Module({
  imports: [StreamsModule],
  controllers: [EventsController],
  providers: [EventsService, ...storeProviders(EventStore, AlertStore)],
})
export class EventsModule {}
