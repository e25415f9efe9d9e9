import { Body, Controller, Get, Headers, Param, Patch, Query, Res } from '@nestjs/common';
import { ApiHeader, ApiOkResponse, ApiTags } from '@nestjs/swagger';
import type { StoredAlert } from '@tocsin/delivery';
import {
  AlertCounts,
  type AlertDetail,
  AlertSearch,
  AlertStore,
  type Delivery,
  DeliveryStore,
  type RuleActivity,
  type SeverityCounts,
} from '@tocsin/store';
import type { FastifyReply } from 'fastify';
import type { Page } from '../http/paging';
import { pageByPosition } from '../http/position-paging';
import { Route } from '../http/route';
import { DeliveryPageDto } from '../webhooks/delivery.dto';
import {
  AlertCountQueryDto,
  AlertListQueryDto,
  AlertQueryDto,
  LiveQueryDto,
  toAlertFilter,
} from './alert-query.dto';
import {
  ALERT_EXAMPLE,
  AlertActivityDto,
  AlertChangeDto,
  AlertCountsDto,
  AlertDto,
  AlertPageDto,
} from './alert.dto';
import { LiveFeed } from './live-feed';

const FEED_EXAMPLE = `id: 42\ndata: ${JSON.stringify(ALERT_EXAMPLE)}\n\n`;

@ApiTags('alerts')
@Controller('alerts')
export class AlertsController {
  constructor(
    private readonly alerts: AlertStore,
    private readonly search: AlertSearch,
    private readonly counts: AlertCounts,
    private readonly deliveries: DeliveryStore,
    private readonly feed: LiveFeed,
  ) {}

  @Get()
  @Route({ summary: 'List alerts, the last stored first', answer: AlertPageDto })
  list(@Query() query: AlertListQueryDto): Promise<Page<StoredAlert>> {
    return pageByPosition(query, (page) => this.search.list(toAlertFilter(query), page));
  }

  @Get('live')
  @ApiHeader({
    name: 'last-event-id',
    required: false,
    description: 'Resumes after this event, with no gap.',
  })
  @ApiOkResponse({ content: { 'text/event-stream': { schema: { type: 'string' }, example: FEED_EXAMPLE } } })
  @Route({ summary: 'Follow new alerts as server-sent events', errors: [429] })
  live(
    @Query() query: LiveQueryDto,
    @Headers('last-event-id') lastEventId: string | undefined,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.feed.serve(reply, toAlertFilter(query), lastEventId || query.after);
  }

  @Get('counts')
  @Route({ summary: 'Count alerts over time, by severity', answer: AlertCountsDto })
  count(@Query() query: AlertCountQueryDto): Promise<SeverityCounts> {
    return this.counts.bySeverity(toAlertFilter(query), query.buckets);
  }

  @Get('activity')
  @Route({ summary: 'Count alerts over time, by rule', answer: AlertActivityDto })
  activity(@Query() query: AlertCountQueryDto): Promise<RuleActivity> {
    return this.counts.byRule(toAlertFilter(query), query.buckets);
  }

  @Get(':id')
  @Route({ summary: 'Read an alert', answer: AlertDto, errors: [404] })
  get(@Param('id') id: string, @Query() { include }: AlertQueryDto): Promise<AlertDetail> {
    return this.alerts.get(id, include);
  }

  @Patch(':id')
  @Route({ summary: 'Acknowledge, resolve or reopen an alert', answer: AlertDto, errors: [404] })
  change(@Param('id') id: string, @Body() { status }: AlertChangeDto): Promise<StoredAlert> {
    return this.alerts.setStatus(id, status);
  }

  @Get(':id/deliveries')
  @Route({ summary: "List an alert's deliveries", answer: DeliveryPageDto, errors: [404] })
  async listDeliveries(@Param('id') id: string): Promise<Page<Delivery>> {
    return { items: await this.deliveries.ofAlert(id), next: null };
  }
}
