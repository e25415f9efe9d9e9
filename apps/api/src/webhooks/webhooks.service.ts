import { randomUUID } from 'node:crypto';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import {
  type Attempt,
  checkHeaders,
  checkUrl,
  isSuccess,
  redactUrl,
  restoreHeaders,
  sampleAlert,
  Sender,
} from '@tocsin/delivery';
import { Settings } from '@tocsin/runtime';
import { type Webhook, type WebhookFields, WebhookStore, type WebhookWithSecret } from '@tocsin/store';
import { checkFilter } from '../alerts/filter-expression';
import type { NewWebhookDto, WebhookChangeDto } from './webhook.dto';

export interface TestResult extends Attempt {
  ok: boolean;
}

const DEFAULTS = { description: '', filter: null, format: 'standard', headers: {}, enabled: true } as const;

@Injectable()
export class WebhooksService implements OnApplicationShutdown {
  private readonly sender: Sender;

  constructor(
    private readonly webhooks: WebhookStore,
    private readonly settings: Settings,
  ) {
    this.sender = new Sender(settings.sender);
  }

  onApplicationShutdown(): Promise<void> {
    return this.sender.close();
  }

  create({ url, ...rest }: NewWebhookDto): Promise<WebhookWithSecret> {
    return this.webhooks.create({ ...DEFAULTS, ...this.checkedUrl(url), ...checkedFields(rest, {}) });
  }

  /** What a read showed as redacted may be sent back as it was shown. */
  update(id: string, { url, ...rest }: WebhookChangeDto): Promise<Webhook> {
    return this.webhooks.update(id, (current) => ({
      ...(url !== undefined && this.checkedUrl(url === redactUrl(current.url) ? current.url : url)),
      ...checkedFields(rest, current.headers),
    }));
  }

  async test(id: string): Promise<TestResult> {
    const endpoint = await this.webhooks.endpoint(id);
    const { attempt } = await this.sender.send(endpoint, `msg_test_${randomUUID()}`, sampleAlert(new Date()));
    return { ok: isSuccess(attempt.status), ...attempt };
  }

  private checkedUrl(url: string): Pick<WebhookFields, 'url' | 'savedLocally'> {
    checkUrl(url, this.settings.sender);
    return { url, savedLocally: this.settings.loopbackOnly };
  }
}

function checkedFields(
  { filter, headers, ...rest }: Omit<WebhookChangeDto, 'url'>,
  storedHeaders: Record<string, string>,
): Partial<WebhookFields> {
  const fields: Partial<WebhookFields> = rest;
  if (filter !== undefined) fields.filter = filter?.trim() ? filter : null;
  if (headers !== undefined) fields.headers = restoreHeaders(headers ?? {}, storedHeaders);
  if (fields.filter) checkFilter(fields.filter);
  if (fields.headers) checkHeaders(fields.headers);
  return fields;
}
