import type { IncomingHttpHeaders } from 'node:http';
import { isLoopback } from '@tocsin/runtime';

/**
 * Why a request must be taken for a web page's doing; undefined if it need not be. A page can make
 * the browser call loopback, which `Origin` betrays, or point its own name at loopback, which `Host` does.
 */
export function webPageObjection({ host, origin }: IncomingHttpHeaders): string | undefined {
  if (host === undefined && origin === undefined) return undefined;
  const target = parseLoopback(`http://${host ?? ''}`);
  if (!target) return 'With no API key set, the Host header must be localhost or a loopback address.';
  if (origin !== undefined && parseLoopback(origin)?.port !== target.port) {
    return 'With no API key set, requests from other web pages are refused.';
  }
  return undefined;
}

function parseLoopback(address: string): URL | undefined {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  return url && url.username === '' && isLoopback(url.hostname) ? url : undefined;
}
