import type { Alert } from '@tocsin/engine';
import type { JsonObject } from '@tocsin/values';
import { print, printJson, type Style } from './output';
import { type Cell, Table } from './table';

const SEVERITY_STYLES: Record<Alert['severity'], Style> = {
  info: 'cyan',
  warning: 'yellow',
  critical: 'red',
};

/** Prints alerts as they come: as rows of one table, or as JSON, one a line. */
export function alertPrinter(asJson: boolean | undefined): (alerts: Alert[]) => Promise<void> {
  const table = new Table(['TIME', 'SEVERITY', 'RULE', 'KIND', 'KEY', 'MESSAGE']);
  return (alerts) => (asJson ? printJson(alerts) : print(table.layOut(alerts.map(toRow))));
}

function toRow({ time, severity, ruleId, kind, key, message }: Alert): Cell[] {
  return [time, [SEVERITY_STYLES[severity], severity], ruleId, kind, describeKey(key) || '-', message];
}

export function describeKey(key: JsonObject): string {
  return Object.entries(key)
    .map(([field, value]) => `${field}=${typeof value === 'string' ? value : JSON.stringify(value)}`)
    .join(' ');
}
