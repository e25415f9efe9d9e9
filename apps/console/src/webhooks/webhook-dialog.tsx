import type { ReactNode } from 'react';
import { refresh } from '../api/cache';
import type { WebhookSettings } from '../api/webhooks';
import { FormDialog } from '../ui/dialog';
import { Field } from '../ui/field';

interface WebhookDialogProps {
  current?: WebhookSettings;
  onSave: (settings: WebhookSettings) => Promise<unknown>;
  onClose: () => void;
}

export function WebhookDialog({ current, onSave, onClose }: WebhookDialogProps): ReactNode {
  const headers = Object.entries(current?.headers ?? {}).map((header) => header.join(': '));

  async function save(field: (name: string) => string): Promise<void> {
    await onSave({
      url: field('url'),
      description: field('description'),
      format: field('format') as WebhookSettings['format'],
      filter: field('filter') || null,
      headers: readHeaders(field('headers')),
    });
    await refresh('webhooks');
  }

  return (
    <FormDialog
      title={current ? 'Edit webhook' : 'New webhook'}
      action="Save"
      onSubmit={save}
      onClose={onClose}
    >
      <Field label="URL">
        {(field) => (
          <input
            {...field}
            name="url"
            type="url"
            required
            placeholder="https://"
            defaultValue={current?.url}
          />
        )}
      </Field>
      <Field label="Description">
        {(field) => <input {...field} name="description" defaultValue={current?.description} />}
      </Field>
      <Field label="Format">
        {(field) => (
          <select {...field} name="format" defaultValue={current?.format}>
            <option value="standard">Standard Webhooks</option>
            <option value="slack">Slack</option>
            <option value="alertmanager">Alertmanager</option>
          </select>
        )}
      </Field>
      <Field label="Filter" hint="Leave it empty to send every alert.">
        {(field) => (
          <input
            {...field}
            name="filter"
            className="code"
            placeholder="alert.severity == 'critical'"
            defaultValue={current?.filter ?? ''}
          />
        )}
      </Field>
      <Field label="Headers" hint="One a line. Their values are never shown again.">
        {(field) => (
          <textarea
            {...field}
            name="headers"
            className="code"
            spellCheck={false}
            placeholder="Name: value"
            defaultValue={headers.join('\n')}
          />
        )}
      </Field>
    </FormDialog>
  );
}

function readHeaders(text: string): Record<string, string> {
  const headers = text.split('\n').flatMap((line, index) => {
    if (line.trim() === '') return [];
    const colon = line.indexOf(':');
    if (colon < 1) throw new Error(`Headers, line ${index + 1}: write it as "Name: value".`);
    return [[line.slice(0, colon).trim(), line.slice(colon + 1).trim()] as const];
  });
  return Object.fromEntries(headers);
}
