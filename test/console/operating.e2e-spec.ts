import { join } from 'node:path';
import { Webhook } from 'standardwebhooks';
import type { Page } from 'playwright-core';
import { describeWith, PROJECT_ROOT, type Service, waitFor } from '../support';
import { startReceiver, withStatus } from '../support/receiver';
import { button, expectText, openConsole, region, replaceText, slowDown, startWithBrowser } from './browser';

const KEY = 'a-key-for-the-console-tests';

let service: Service;
beforeAll(async () => {
  service = await startWithBrowser({ env: { TOCSIN_API_KEY: KEY } });
});

async function signIn(page: Page, key = KEY): Promise<Page> {
  await page.getByLabel('API key').fill(key);
  await button(page, 'Sign in').click();
  return page;
}

describe("the console's files", () => {
  it('are open without a key, under a policy that allows nothing inline', async () => {
    const page = await fetch(`${service.url}/`);
    const policy = page.headers.get('content-security-policy');
    expect(policy).toContain("default-src 'none'");
    expect(policy).not.toContain('unsafe');

    const script = await fetch(`${service.url}/${/assets\/[^"]+\.js/.exec(await page.text())![0]}`);
    await script.arrayBuffer();
    expect([script.status, script.headers.get('cache-control')]).toEqual([
      200,
      expect.stringContaining('immutable'),
    ]);
    expect((await fetch(`${service.url}/assets/none.js`)).status).toBe(404);
  });

  it('include nothing outside their folder', async () => {
    for (const file of ['../index.html', '../../../package.json', join(PROJECT_ROOT, 'package.json')]) {
      expect([403, 404]).toContain((await fetch(`${service.url}/assets/${encodeURIComponent(file)}`)).status);
    }
  });
});

describeWith('chromium', 'operating from the console', () => {
  it('asks for a key, and then follows alerts live with it', async () => {
    const page = await signIn(await openConsole(service), 'not-the-key');
    await expectText(page.getByRole('alert'), 'not accepted');
    await signIn(page);
    await button(page, 'Live').waitFor();

    await service.put('/rules/any', { stream: 'any', message: 'It arrived', pattern: [{ name: 'one' }] });
    await service.post('/events?stream=any', {});
    await expectText(page.locator('.alert-row'), 'It arrived');
    await button(page, 'Sign out').click();
    await page.getByLabel('API key').waitFor();
  });

  it('adds and tests a webhook, shows its attempts, and redelivers', async () => {
    const receiver = await startReceiver();
    const page = await signIn(await openConsole(service, '/webhooks'));
    await button(page, 'New webhook').click();
    await page.getByLabel('URL').fill(receiver.url);
    await page.getByLabel('Filter').fill('alrt.stream');
    await button(page, 'Save').click();
    await expectText(page.getByRole('alert'), 'Did you mean "alert"');
    await page.getByLabel('Filter').fill("alert.stream == 'hooked'");
    await button(page, 'Save').click();
    const secret = await page.getByLabel('Signing secret').inputValue();
    await button(page, 'Done').click();

    await button(page, 'Send a test').click();
    await page.getByText('The test was delivered').waitFor();
    const [{ text, headers }] = receiver.requests;
    expect(new Webhook(secret).verify(text, headers)).toHaveProperty('data');

    receiver.answer = withStatus(500, { 'retry-after': '3600' }, '<h1>Down</h1>');
    await service.put('/rules/hooked', { stream: 'hooked', pattern: [{ name: 'one' }] });
    await service.post('/events?stream=hooked', {});
    await region(page, 'Deliveries').getByText('hooked').click();
    await expectText(page.getByRole('list', { name: 'Attempts' }), /HTTP 500 .*<h1>Down<\/h1>/);
    await expectText(region(page, 'Deliveries').locator('summary'), '1 attempt · HTTP 500');

    receiver.answer = withStatus(200);
    await button(page, 'Redeliver').click();
    await expectText(region(page, 'Deliveries').locator('summary'), 'succeeded');
  });

  it('creates and edits a table, keeping long numbers whole', async () => {
    const page = await signIn(await openConsole(service, '/tables'));
    await button(page, 'New table').click();
    await page.getByLabel('Name').fill('limits');
    await button(page, 'Create').click();

    const editor = page.getByRole('textbox', { name: 'Table, in JSON' });
    await replaceText(editor, '{\n"gold": }');
    await button(page, 'Save').click();
    await expectText(page.getByRole('alert'), /line 2/i);
    await replaceText(editor, '{ "gold": 2000, "card": 12345678901234567890 }');
    await button(page, 'Save').click();
    await waitFor(async () =>
      expect((await service.get('/tables/limits')).body).toEqual({
        gold: 2000,
        card: '12345678901234567890',
      }),
    );
  });

  it('loses no typing in an editor on a slow machine', async () => {
    await service.put('/tables/slow', {});
    const page = await signIn(await openConsole(service, '/tables/slow'));
    const editor = page.getByRole('textbox', { name: 'Table, in JSON' });
    await editor.waitFor();
    await slowDown(page, 6);

    for (let round = 0; round < 3; round++) {
      await replaceText(editor, `{ "round": ${round} }`);
      await button(page, 'Save').click();
      await waitFor(async () => expect((await service.get('/tables/slow')).body).toEqual({ round }));
      await button(page, 'Discard').waitFor({ state: 'detached' });
    }
  });

  it('sets a stream up, and changes its settings', async () => {
    const page = await signIn(await openConsole(service, '/streams'));
    await button(page, 'New stream').click();
    await page.getByLabel('Name').fill('imports');
    await button(page, 'In a field').click();
    await page.getByLabel('Time field').fill('at');
    await page.getByLabel('Lateness').fill('soon');
    await button(page, 'Save').click();
    await expectText(page.getByRole('alert'), 'time.lateness');
    await page.getByLabel('Lateness').fill('60s');
    await button(page, 'Save').click();

    await button(page, 'Edit').click();
    await page.getByLabel('Retention').fill('30d');
    await page.getByLabel('When no events come').selectOption('hold');
    await button(page, 'Save').click();
    await expectText(page.locator('.figures'), 'Retention 30d');
    expect((await service.get('/streams/imports')).body.time).toMatchObject({
      field: 'at',
      lateness: '60s',
      quiet: 'hold',
    });
  });

  it("lists a stream's late events", async () => {
    await service.post('/events?stream=orders', { timestamp: '2024-03-04T10:00:00Z', id: 'on-time' });
    await service.post('/events?stream=orders', { timestamp: '2024-03-04T09:00:00Z', id: 'straggler' });
    const page = await signIn(await openConsole(service, '/streams'));
    await page
      .getByRole('row', { name: /orders/ })
      .getByRole('link', { name: '1', exact: true })
      .click();
    await expectText(region(page, 'Events'), 'id=straggler');
    expect(await region(page, 'Events').innerText()).not.toContain('on-time');
  });
});
