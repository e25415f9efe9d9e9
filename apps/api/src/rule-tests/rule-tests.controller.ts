import type { IncomingHttpHeaders } from 'node:http';
import { Body, Controller, Header, Headers, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Route } from '../http/route';
import { RuleTestDto, RuleTestResultDto } from './rule-test.dto';
import { RuleTester } from './rule-tester';

@ApiTags('Rules')
@Controller('rules/test')
export class RuleTestsController {
  constructor(private readonly tester: RuleTester) {}

  @Post()
  @Route({
    summary: 'Try a rule on some events',
    description: 'Nothing is stored. Time runs out after the last event, so absences and timeouts show.',
    scope: 'read',
    rawBody: true,
    body: RuleTestDto,
    answer: RuleTestResultDto,
    errors: [400, 413, 429],
  })
  @Header('content-type', 'application/json; charset=utf-8')
  test(@Body() body: Buffer | undefined, @Headers() headers: IncomingHttpHeaders): Promise<Buffer> {
    return this.tester.test(body ?? Buffer.alloc(0), headers);
  }
}
