import { type BrowserContext, chromium, type Locator, type Page, type Route } from 'playwright-core';
import { afterFile, findProgram, type Service, type ServiceOptions, startService, waitFor } from '../support';

const OFFLINE_FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

let browser: BrowserContext | undefined;
const pages: Page[] = [];
const faults: string[] = [];

/** Starts a service, and meanwhile the file's browser if there is one to be had. */
export async function startWithBrowser(options?: ServiceOptions): Promise<Service> {
  const executablePath = findProgram('chromium');
  const [service] = await Promise.all([startService(options), executablePath && launch(executablePath)]);
  return service;
}

/**
 * Opens the console in a new tab, which has no key and no drafts. A script error, a policy violation or
 * a request to another host fails the test.
 */
export async function openConsole(service: Service, route = '/'): Promise<Page> {
  const page = await browser!.newPage();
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

/**
 * Keeps back the answer to the first such request after `act`. It resolves once the service has answered,
 * with what hands that answer on to the page.
 */
export function holdAnswer(
  page: Page,
  url: RegExp,
  act: () => Promise<unknown>,
): Promise<() => Promise<void>> {
  return new Promise((resolve, reject) => {
    const hold = async (route: Route): Promise<void> => {
      const response = await route.fetch();
      resolve(() => route.fulfill({ response }));
    };
    page.route(url, hold, { times: 1 }).then(act).catch(reject);
  });
}

export async function slowDown(page: Page, times: number): Promise<void> {
  const session = await page.context().newCDPSession(page);
  await session.send('Emulation.setCPUThrottlingRate', { rate: times });
}

/** One window for the whole file, since opening one costs more than most tests do. */
async function launch(executablePath: string): Promise<void> {
  const launched = await chromium.launchPersistentContext('', {
    executablePath,
    args: OFFLINE_FLAGS,
    viewport: { width: 1400, height: 900 },
    timezoneId: 'UTC',
  });
  afterFile(() => launched.close());
  browser = launched;
}

afterEach(async () => {
  await Promise.all(pages.splice(0).map((page) => page.close()));
  expect(faults.splice(0)).toEqual([]);
});
