import { RefreshCw, Send } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { webhooksApi } from '../api/webhooks';
import { Button } from '../ui/button';
import { Empty } from '../ui/feedback';
import { Select } from '../ui/field';
import { Card } from '../ui/page';
import { Pager } from '../ui/pager';
import { DeliveryList } from './delivery-list';
import { useRedelivery } from './use-webhooks';

const STATUSES = [
  ['', 'Any status'],
  ['pending', 'Pending'],
  ['succeeded', 'Succeeded'],
  ['failed', 'Failed'],
] as const;

export function DeliveryLog({ webhookId }: { webhookId: string }): ReactNode {
  const [status, setStatus] = useState('');
  const redelivery = useRedelivery(webhookId);
  const actions = (
    <>
      <Select label="Status" options={STATUSES} value={status} onChange={setStatus} />
      <Button icon={RefreshCw} busy={redelivery.isPending} onClick={() => redelivery.mutate()}>
        Redeliver failed
      </Button>
    </>
  );
  return (
    <Card title="Deliveries" actions={actions}>
      <Pager
        key={status}
        queryKey={['webhooks', 'deliveries', webhookId, status]}
        read={(paging) => webhooksApi.deliveries(webhookId, { ...paging, status })}
        empty={
          <Empty icon={Send} title={`No ${status} deliveries`}>
            Each alert that this webhook takes is listed here with its attempts.
          </Empty>
        }
      >
        {(deliveries) => <DeliveryList deliveries={deliveries} naming="alert" />}
      </Pager>
    </Card>
  );
}
