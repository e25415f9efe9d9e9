import { Module } from '@nestjs/common';
import { MetricsController } from './metrics.controller';
import { Scraper } from './scraper';

@Module({ controllers: [MetricsController], providers: [Scraper] })
export class MetricsModule {}
