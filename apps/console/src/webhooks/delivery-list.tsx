import { ChevronRight, RefreshCw } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { path } from '../api/client';
import type { Attempt, Delivery } from '../api/webhooks';
import { formatSpan } from '../format/time';
import { countOf } from '../format/values';
import { Badge } from '../ui/badge';
import { Button } from '../ui/button';
import { Ago, Time } from '../ui/time';
import './deliveries.css';
import { nameOf, useRedelivery, useWebhooks } from './use-webhooks';

const STATUS_TONES = { pending: 'note', succeeded: 'good', failed: 'bad' } as const;

export function describeAttempt(attempt: Attempt): string {
  const { error, durationMs } = attempt;
  return `${replyOf(attempt)} after ${formatSpan(durationMs)}${error ? `: ${error}` : ''}`;
}

function replyOf({ status }: Attempt): string {
  return status === null ? 'No answer' : `HTTP ${status}`;
}

interface DeliveryListProps {
  deliveries: Delivery[];
  /** The end of a delivery that the reader does not already know. */
  naming: 'alert' | 'webhook';
}

export function DeliveryList({ deliveries, naming }: DeliveryListProps): ReactNode {
  const { data: webhooks } = useWebhooks();
  return (
    <ul className="deliveries">
      {deliveries.map((delivery) => {
        const { id, alertId, webhookId, ruleId } = delivery;
        const webhook = webhooks?.find((each) => each.id === webhookId);
        return naming === 'alert' ? (
          <DeliveryItem key={id} delivery={delivery} title={ruleId}>
            <Link href={path`/alerts/${alertId}`}>Open the alert</Link>
          </DeliveryItem>
        ) : (
          <DeliveryItem key={id} delivery={delivery} title={webhook ? nameOf(webhook) : webhookId}>
            <Link href={path`/webhooks/${webhookId}`}>Open the webhook</Link>
          </DeliveryItem>
        );
      })}
    </ul>
  );
}

function DeliveryItem({
  delivery,
  title,
  children,
}: {
  delivery: Delivery;
  title: string;
  children: ReactNode;
}): ReactNode {
  const { status, attempts, nextAttemptAt } = delivery;
  const last = attempts.at(-1);
  const redelivery = useRedelivery(delivery.webhookId, delivery.id);
  return (
    <li>
      <details>
        <summary>
          <ChevronRight className="faint" />
          <Badge tone={STATUS_TONES[status]}>{status}</Badge>
          <strong className="clipped">{title}</strong>
          <span className="faint pushed wide-only">
            {countOf(attempts.length, 'attempt')}
            {last && status !== 'succeeded' && ` · ${replyOf(last)}`}
          </span>
          <Ago of={delivery.createdAt} />
        </summary>
        <ol aria-label="Attempts">
          {attempts.map((attempt, at) => (
            <li key={at}>
              <Time of={attempt.time} /> {describeAttempt(attempt)}
              {attempt.response && <pre>{attempt.response}</pre>}
            </li>
          ))}
          {nextAttemptAt && (
            <li>
              <Time of={nextAttemptAt} /> Next attempt
            </li>
          )}
        </ol>
        <div className="row">
          <Button icon={RefreshCw} busy={redelivery.isPending} onClick={() => redelivery.mutate()}>
            Redeliver
          </Button>
          {children}
        </div>
      </details>
    </li>
  );
}
