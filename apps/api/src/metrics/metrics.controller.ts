import { Controller, Get, Header } from '@nestjs/common';
import { ApiResponse } from '@nestjs/swagger';
import { prometheusContentType } from 'prom-client';
import { Route } from '../http/route';
import { Scraper } from './scraper';

const EXAMPLE = '# TYPE tocsin_events_total counter\ntocsin_events_total{stream="default"} 7121\n';

@Controller('metrics')
export class MetricsController {
  constructor(private readonly scraper: Scraper) {}

  @Get()
  @Header('content-type', prometheusContentType)
  @ApiResponse({ status: 200, content: { 'text/plain': { schema: { type: 'string' }, example: EXAMPLE } } })
  @Route({ summary: "Metrics, in Prometheus's text format" })
  read(): Promise<string> {
    return this.scraper.scrape();
  }
}
