import { Body, Controller, Delete, Get, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { PageQueryDto } from '../http/paging';
import { Route } from '../http/route';
import { ApiKeyPageDto, CreatedApiKeyDto, NewApiKeyDto } from './api-key.dto';
import { ApiKeysService } from './api-keys.service';

@ApiTags('API keys')
@Controller('api-keys')
export class ApiKeysController {
  constructor(private readonly keys: ApiKeysService) {}

  @Post()
  @Route({
    summary: 'Create an API key',
    description: 'Keys are asked for only while `TOCSIN_API_KEY` is set.',
    status: 201,
    answer: CreatedApiKeyDto,
    errors: [400, 409],
  })
  create(@Body() key: NewApiKeyDto): Promise<CreatedApiKeyDto> {
    return this.keys.create(key);
  }

  @Get()
  @Route({ summary: 'List API keys, oldest first', scope: 'admin', answer: ApiKeyPageDto })
  list(@Query() query: PageQueryDto): Promise<ApiKeyPageDto> {
    return this.keys.list(query);
  }

  @Delete(':id')
  @Route({
    summary: 'Revoke an API key',
    description: 'Once this is answered, no instance accepts the key.',
    status: 204,
    errors: [404],
  })
  revoke(@Param('id') id: string): Promise<void> {
    return this.keys.revoke(id);
  }
}
