import { alertmanager } from './alertmanager';
import type { Format } from './format';
import { slack } from './slack';
import { standard } from './standard';

/** A format listed here is accepted by the API and used by workers. Its name is stored with webhooks. */
export const FORMATS = { standard, slack, alertmanager } satisfies Record<string, Format>;

export type FormatName = keyof typeof FORMATS;

export const FORMAT_NAMES = Object.keys(FORMATS) as FormatName[];
