import { gzipSync } from 'node:zlib';
import { describeWith, type Service } from '../support';
import {
  button,
  expectCount,
  expectText,
  holdAnswer,
  openConsole,
  region,
  replaceText,
  startWithBrowser,
} from './browser';

const RULE = {
  keyBy: 'user',
  within: '10m',
  pattern: [
    { name: 'fails', type: 'failed' },
    { name: 'success', type: 'accepted', contiguity: 'next' },
  ],
};
const CSV = 'timestamp,type,user\n2024-03-04T10:00:00Z,failed,ann\n2024-03-04T10:00:05Z,accepted,ann\n';

describeWith('chromium', 'rules in the console', () => {
  let service: Service;
  beforeAll(async () => {
    service = await startWithBrowser();
  });

  it('marks errors in place, completes, draws the pattern as it is typed, and saves', async () => {
    const page = await openConsole(service, '/new-rule');
    const editor = page.getByRole('textbox', { name: 'Rule, in YAML' });
    const diagram = page.getByRole('figure');
    await replaceText(editor, 'id: typed\npattern:\n  - { name: placed, where: evnt.total > 5 }\n');
    await expectText(page.getByRole('list', { name: 'Problems' }), /Line 3: .*Did you mean "event"/);
    await expectText(page.locator('.cm-lintRange-error'), /^evnt$/);
    await expectText(diagram, /no window placed/);
    await replaceText(editor, 'withn: 5m\npattern: [{ name: placed }]\n');
    await expectText(page.locator('.cm-lintRange-error'), /^withn$/);

    await replaceText(editor, 'id: typed\npattern:\n  - { name: placed, times: 3 }\n');
    await page.keyboard.type('withi');
    await page.getByRole('option', { name: 'within' }).click();
    await page.keyboard.type('5m');
    await expectText(diagram, /within 5m placed .*3 times/);

    await page.reload();
    await expectText(editor, 'within: 5m');
    await page.keyboard.press('ControlOrMeta+s');
    await page.getByText('Saved as version 1').waitFor();
    expect((await service.get('/rules/typed')).body.within).toBe('5m');
  });

  it('shows what is open, says what a change does to it, and goes back', async () => {
    await service.put('/rules/live', { ...RULE, stream: 'live' });
    const events = ['failed ann', 'accepted ann', 'failed bob', 'failed cy'].map((words) => {
      const [type, user] = words.split(' ');
      return { type, user };
    });
    await service.post('/events?stream=live&wait=true', events);

    await service.put('/rules/unbounded', { ...RULE, within: undefined });
    const page = await openConsole(service, '/rules');
    await button(page, 'Need attention').click();
    await expectText(page.locator('tbody'), 'unbounded');
    await expectCount(page.getByRole('row', { name: /live/ }), 0);
    await button(page, 'All').click();
    await page.getByRole('row', { name: /live/ }).getByText('healthy').click();
    await expectText(
      region(page, 'How far partial matches get'),
      /fails 3 100% .* success 1 33% .* Matched 1/,
    );
    const open = region(page, 'Open partial matches');
    await expectCount(open.locator('tbody tr'), 2);
    await open.getByRole('searchbox').fill('bob');
    await expectText(open.locator('tbody'), /^user=bob fails × 1 success [^=]*$/);

    await page.getByRole('link', { name: 'Editor' }).click();
    const editor = page.getByRole('textbox', { name: 'Rule, in YAML' });
    await replaceText(editor, JSON.stringify({ ...RULE, stream: 'live', within: '20m' }));
    await button(page, 'Save').click();
    await page.getByText('Open partial matches are draining').waitFor();

    await page.getByRole('link', { name: 'History' }).click();
    await expectText(page.locator('del'), 'within: 10m');
    await expectText(page.locator('ins'), 'within: 20m');
    await button(page, /Version 1/).click();
    await button(page, 'Go back to this').click();
    await button(page, 'Go back').click();
    await page.getByText('Saved as version 3').waitFor();
    expect((await service.get('/rules/live')).body.within).toBe('10m');
  });

  it("does not save over someone else's change unasked", async () => {
    await service.put('/rules/shared', RULE);
    const page = await openConsole(service, '/rules/shared');
    await replaceText(
      page.getByRole('textbox', { name: 'Rule, in YAML' }),
      JSON.stringify({ ...RULE, name: 'Mine' }),
    );
    await service.patch('/rules/shared', { name: 'Theirs' });
    await button(page, 'Save').click();
    await page.getByText('Version 2 was saved while you were editing').waitFor();
    expect((await service.get('/rules/shared')).body.name).toBe('Theirs');
    await button(page, 'Save over it').click();
    await page.getByRole('heading', { name: 'Mine' }).waitFor();
  });

  it('keeps what is typed during a save, on a new rule too, and says that comments are not saved', async () => {
    const page = await openConsole(service, '/new-rule');
    const editor = page.getByRole('textbox', { name: 'Rule, in YAML' });
    const events = page.getByRole('textbox', { name: 'Events' });
    const named = (name: string) => JSON.stringify({ ...RULE, id: 'busy', name });
    const save = () => button(page, 'Save').click();
    await events.fill('{"user": "ann"}');
    await replaceText(editor, `${named('First')} # why`);
    await expectText(page.locator('.editor-note'), 'Comments are not saved');

    for (const [sent, typed] of [
      ['First', 'Second'],
      ['Second', 'Third'],
    ]) {
      const release = await holdAnswer(page, /\/rules(\/busy)?$/, save);
      await replaceText(editor, named(typed));
      await release();
      await page.getByRole('heading', { name: sent }).waitFor();
      await expectText(editor, typed);
    }
    expect(await events.inputValue()).toBe('{"user": "ann"}');
  });

  it('explains pasted events as lanes, and follows the rule as it changes', async () => {
    await service.put('/rules/tried', RULE);
    const page = await openConsole(service, '/rules/tried');
    const events = ['failed', '<b>locked</b>', 'failed', 'accepted'].map((type) =>
      JSON.stringify({ type, user: 'ann' }),
    );
    await page.getByRole('textbox', { name: 'Events' }).fill(events.join('\n'));
    await button(page, 'Run').click();

    const lanes = page.getByRole('list', { name: 'Partial matches' });
    await expectText(lanes, /^#1 Did not fit .* #2 Matched/);
    await button(lanes, /Did not fit/).click();
    await expectText(region(page, 'The chosen moment'), /Event 2 .*event\.type "<b>locked<\/b>"/);
    await page.keyboard.press('ArrowRight');
    await expectText(region(page, 'The chosen moment'), /Event 3 .*Started/);

    const looser = { ...RULE, pattern: [RULE.pattern[0], { name: 'success', type: 'accepted' }] };
    const editor = page.getByRole('textbox', { name: 'Rule, in YAML' });
    await replaceText(editor, JSON.stringify(looser));
    await expectText(lanes, /^#1 Matched .* #2 Matched/);

    // The rule changes while the events are still being read.
    const release = await holdAnswer(page, /events\/parse/, () => button(page, 'Run').click());
    await replaceText(editor, JSON.stringify({ ...RULE, within: undefined }));
    await expectText(page.getByRole('list', { name: 'Problems' }), 'no time bound');
    await release();
    await expectText(lanes, /^#1 Did not fit/);
  });

  it('tries a dropped file with the stored tables, and backtests on stored events', async () => {
    await service.put('/tables/watched', { ann: true });
    await service.put('/rules/filed', { ...RULE, stream: 'filed', filter: 'tables.watched[event.user]' });
    await service.post('/events?stream=filed&wait=true', CSV, { 'content-type': 'text/csv' });
    const page = await openConsole(service, '/rules/filed');

    const dataTransfer = await page.evaluateHandle(`(() => {
      const dropped = new DataTransfer();
      dropped.items.add(new File([new Uint8Array([${[...gzipSync(CSV)]}])], 'logins.csv.gz'));
      return dropped;
    })()`);
    await page.getByRole('textbox', { name: 'Events' }).dispatchEvent('drop', { dataTransfer });
    await expectText(region(page, '1 alert from 2 events'), 'user=ann');

    await button(page, 'Time and format').click();
    await page.getByLabel('Encoding').fill('klingon');
    await button(page, 'Run').click();
    await expectText(page.getByRole('alert'), '"klingon" is not a known encoding');

    await button(page, 'Stored events').click();
    await button(page, 'Backtest').click();
    await expectText(region(page, '1 alert from 2 stored events'), 'user=ann');
  });
});
