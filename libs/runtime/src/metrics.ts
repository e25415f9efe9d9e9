import { Counter, Histogram, Registry } from 'prom-client';

/** What this process counts for itself. Totals for the whole service are read from the database. */
export class Metrics {
  readonly registry = new Registry();

  readonly ingestToAlert = new Histogram({
    name: 'tocsin_ingest_to_alert_seconds',
    help: 'Time from appending the events or tick that raised an alert to storing the alert.',
    buckets: [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 15, 60, 300],
    registers: [this.registry],
  });

  readonly deliveryAttempts = new Counter({
    name: 'tocsin_delivery_attempts_total',
    help: 'Webhook requests made by this process, by outcome: succeeded, retrying or failed.',
    labelNames: ['outcome'],
    registers: [this.registry],
  });
}
