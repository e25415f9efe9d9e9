import { type Browser, type BrowserContextOptions, chromium, type Locator, type Page } from 'playwright-core';
import { afterFile, findProgram, type Service, waitFor } from '../support';

const OFFLINE_FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

let browser: Promise<Browser> | undefined;
const pages: Page[] = [];
const faults: string[] = [];

/**
 * Opens the console in a fresh profile. A script error, a policy violation or a request to another
 * host fails the test.
 */
export async function openConsole(
  service: Service,
  route = '/',
  options: BrowserContextOptions = {},
): Promise<Page> {
  browser ??= launch();
  const page = await (
    await browser
  ).newPage({ viewport: { width: 1400, height: 900 }, timezoneId: 'UTC', ...options });
  pages.push(page);
  page.on('pageerror', (error) => faults.push(`script error: ${error.stack}`));
  page.on(
    'request',
    (request) => request.url().startsWith(service.url) || faults.push(`request to ${request.url()}`),
  );
  await page.exposeFunction('reportViolation', (what: string) => faults.push(`policy violation: ${what}`));
  await page.addInitScript(
    `addEventListener('securitypolicyviolation', (v) => reportViolation(v.effectiveDirective + ' ' + v.blockedURI))`,
  );
  await page.goto(`${service.url}/#${route}`);
  return page;
}

export function button(within: Page | Locator, name: string | RegExp): Locator {
  return within.getByRole('button', { name, exact: true });
}

export function region(page: Page, name: string | RegExp): Locator {
  return page.getByRole('region', { name });
}

/** Waits until the element's visible text, with its blanks collapsed, holds this. */
export async function expectText(element: Locator, text: string | RegExp): Promise<void> {
  await waitFor(async () => expect((await element.innerText()).replace(/\s+/g, ' ')).toMatch(text));
}

export async function expectCount(elements: Locator, count: number): Promise<void> {
  await waitFor(async () => expect(await elements.count()).toBe(count));
}

/** Replaces what a code editor holds. */
export async function replaceText(editor: Locator, text: string): Promise<void> {
  await editor.press('ControlOrMeta+a');
  await editor.press('Delete');
  await editor.page().keyboard.insertText(text);
}

export async function slowDown(page: Page, times: number): Promise<void> {
  const session = await page.context().newCDPSession(page);
  await session.send('Emulation.setCPUThrottlingRate', { rate: times });
}

async function launch(): Promise<Browser> {
  const launched = await chromium.launch({ executablePath: findProgram('chromium'), args: OFFLINE_FLAGS });
  afterFile(() => launched.close());
  return launched;
}

afterEach(async () => {
  await Promise.all(pages.splice(0).map((page) => page.close()));
  expect(faults.splice(0)).toEqual([]);
});
