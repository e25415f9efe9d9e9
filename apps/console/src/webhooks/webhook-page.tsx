import { useMutation, useQuery } from '@tanstack/react-query';
import { KeyRound, Pencil, Power, Send } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { useLocation } from 'wouter';
import { POLL_MS, refresh } from '../api/cache';
import { type Webhook, webhooksApi } from '../api/webhooks';
import { countOf } from '../format/values';
import { Button } from '../ui/button';
import { DeleteButton, FormDialog } from '../ui/dialog';
import { Facts } from '../ui/facts';
import { ErrorNotice, Loaded, Notice } from '../ui/feedback';
import { Card, Page } from '../ui/page';
import { Time } from '../ui/time';
import { toastError } from '../ui/toast';
import { DeliveryLog } from './delivery-log';
import { describeAttempt } from './delivery-list';
import { SecretDialog } from './secret-dialog';
import { nameOf } from './use-webhooks';
import { WebhookDialog } from './webhook-dialog';
import { WebhookState } from './webhook-state';

const DISABLED_BECAUSE = {
  manual: 'It was switched off.',
  gone: 'It was switched off because it answered 410 Gone.',
  failing: 'It was switched off because it failed for days.',
};

export function WebhookPage({ id }: { id: string }): ReactNode {
  const query = useQuery({
    queryKey: ['webhooks', 'one', id],
    queryFn: () => webhooksApi.get(id),
    refetchInterval: POLL_MS,
  });
  const test = useMutation({ mutationFn: () => webhooksApi.test(id) });
  const { data: webhook } = query;
  const actions = webhook && (
    <>
      <Actions webhook={webhook} />
      <Button look="primary" icon={Send} busy={test.isPending} onClick={() => test.mutate()}>
        Send a test
      </Button>
    </>
  );

  return (
    <Page
      title={webhook ? nameOf(webhook) : 'Webhook'}
      parent={{ title: 'Webhooks', href: '/webhooks' }}
      status={webhook && <WebhookState webhook={webhook} />}
      actions={actions}
    >
      <ErrorNotice error={test.error} />
      {test.data && (
        <Notice tone={test.data.ok ? 'good' : 'bad'}>
          <strong>{test.data.ok ? 'The test was delivered.' : 'The test failed.'}</strong>{' '}
          {describeAttempt(test.data)} <code>{test.data.response}</code>
        </Notice>
      )}
      <Loaded query={query}>
        {({ url, format, filter, headers, pending, failingSince, disabledReason }) => (
          <>
            {disabledReason && (
              <Notice tone="risky">{DISABLED_BECAUSE[disabledReason]} Enable it to send again.</Notice>
            )}
            <Card className="padded">
              <Facts
                facts={[
                  ['URL', <code>{url}</code>],
                  ['Format', format],
                  ['Takes', filter ? <code>{filter}</code> : 'every alert'],
                  ['Headers', Object.keys(headers).join(', ')],
                  ['Waiting', pending > 0 && countOf(pending, 'delivery', 'deliveries')],
                  ['Failing since', failingSince && <Time of={failingSince} />],
                ]}
              />
            </Card>
            <DeliveryLog webhookId={id} />
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Actions({ webhook }: { webhook: Webhook }): ReactNode {
  const { id, enabled } = webhook;
  const [, navigate] = useLocation();
  const [dialog, setDialog] = useState<'edit' | 'rotate'>();
  const [secret, setSecret] = useState<string>();
  const close = (): void => setDialog(undefined);
  const toggle = useMutation({
    mutationFn: () => webhooksApi.change(id, { enabled: !enabled }),
    onSuccess: () => refresh('webhooks'),
    onError: toastError,
  });

  return (
    <>
      <DeleteButton
        what={`the webhook ${nameOf(webhook)}`}
        consequence="Deliveries that are waiting will not be sent."
        onDelete={() => webhooksApi.remove(id).then(() => navigate('/webhooks'))}
      />
      <Button look="quiet" icon={KeyRound} onClick={() => setDialog('rotate')}>
        Rotate secret
      </Button>
      <Button look="quiet" icon={Power} busy={toggle.isPending} onClick={() => toggle.mutate()}>
        {enabled ? 'Disable' : 'Enable'}
      </Button>
      <Button icon={Pencil} onClick={() => setDialog('edit')}>
        Edit
      </Button>
      {dialog === 'edit' && (
        <WebhookDialog
          current={webhook}
          onSave={(settings) => webhooksApi.change(id, settings)}
          onClose={close}
        />
      )}
      {dialog === 'rotate' && (
        <FormDialog
          title="Rotate the secret?"
          action="Rotate"
          onSubmit={async () => setSecret((await webhooksApi.rotateSecret(id)).secret)}
          onClose={close}
        >
          <p>For a day, deliveries are signed with both the old secret and the new one.</p>
        </FormDialog>
      )}
      {secret && !dialog && <SecretDialog secret={secret} onClose={() => setSecret(undefined)} />}
    </>
  );
}
