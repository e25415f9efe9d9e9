import { Body, Controller, Delete, Get, Param, Post, Put, Query, Res } from '@nestjs/common';
import { ApiResponse } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { PageQueryDto } from '../http/paging';
import { Route } from '../http/route';
import { ClockMoveDto, StreamDto, StreamNameDto, StreamPageDto, StreamSettingsDto } from './stream.dto';
import { StreamsService } from './streams.service';

@Controller('streams')
export class StreamsController {
  constructor(private readonly streams: StreamsService) {}

  @Get()
  @Route({ summary: 'List streams, by name', answer: StreamPageDto })
  list(@Query() query: PageQueryDto): Promise<StreamPageDto> {
    return this.streams.list(query);
  }

  @Get(':name')
  @Route({ summary: "Read a stream's settings, clock and lag", answer: StreamDto, errors: [404] })
  get(@Param() { name }: StreamNameDto): Promise<StreamDto> {
    return this.streams.get(name);
  }

  @Put(':name')
  @Route({
    summary: 'Configure a stream, or create it',
    description: 'A setting that is left out stays as it is. Changing `shards` keeps open partial matches.',
    body: StreamSettingsDto,
    answer: StreamDto,
    errors: [400],
  })
  put(@Param() { name }: StreamNameDto, @Body() body: unknown): Promise<StreamDto> {
    return this.streams.put(name, body);
  }

  @Delete(':name')
  @Route({
    summary: 'Delete a stream',
    description: 'Its events, clock, settings and open partial matches go. Its rules and alerts stay.',
    status: 204,
    errors: [404],
  })
  delete(@Param() { name }: StreamNameDto): Promise<void> {
    return this.streams.delete(name);
  }

  @Post(':name/clock')
  @ApiResponse({
    status: 202,
    description: 'The clock has moved, but matching took over 30 s',
    type: StreamDto,
  })
  @Route({
    summary: "Move a stream's clock forward",
    description: 'As at the end of an import. It answers once the alerts that fell due are stored.',
    answer: StreamDto,
    errors: [400, 404],
  })
  async moveClock(
    @Param() { name }: StreamNameDto,
    @Body() { time }: ClockMoveDto,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<StreamDto> {
    const { stream, matched } = await this.streams.moveClock(name, time);
    if (!matched) void reply.status(202);
    return stream;
  }
}
