import { useMutation, useQuery } from '@tanstack/react-query';
import { type ReactNode, useMemo } from 'react';
import { useLocation } from 'wouter';
import { refresh } from '../api/cache';
import type { JsonObject } from '../api/client';
import { tablesApi } from '../api/tables';
import { CodeEditor } from '../editor/code-editor';
import { SaveButtons } from '../editor/save-buttons';
import { useDraft } from '../editor/use-draft';
import { countOf } from '../format/values';
import { DeleteButton } from '../ui/dialog';
import { ErrorNotice, Loaded } from '../ui/feedback';
import { Card, Page } from '../ui/page';
import { toast } from '../ui/toast';
import './tables.css';

export function TablePage({ name }: { name: string }): ReactNode {
  const [, navigate] = useLocation();
  const table = useQuery({
    queryKey: ['tables', 'one', name],
    queryFn: () => tablesApi.get(name),
    gcTime: 0,
  });
  const remove = (
    <DeleteButton
      what={`the table ${name}`}
      consequence="Rules that look something up in it will find null."
      onDelete={() => tablesApi.remove(name).then(() => navigate('/tables'))}
    />
  );
  return (
    <Page title={name} parent={{ title: 'Tables', href: '/tables' }} actions={table.data && remove}>
      <Loaded query={table}>{(content) => <TableEditor name={name} content={content} />}</Loaded>
    </Page>
  );
}

function TableEditor({ name, content }: { name: string; content: JsonObject }): ReactNode {
  const saved = useMemo(() => ({ text: JSON.stringify(content, null, 2) }), [content]);
  const draft = useDraft(`table.${name}`, saved);
  const saving = useMutation({
    mutationFn: async () => {
      await tablesApi.putText(name, draft.text);
      await refresh('tables');
      draft.settle({ text: draft.text });
      toast('Saved. Rules use it from the next event on.');
    },
  });
  const actions = <SaveButtons draft={draft} busy={saving.isPending} onSave={() => saving.mutate()} />;
  return (
    <>
      <ErrorNotice error={draft.changed ? saving.error : null} />
      <Card
        className="editor-card table-editor"
        title={countOf(Object.keys(content).length, 'entry', 'entries')}
        actions={actions}
      >
        <CodeEditor label="Table, in JSON" value={draft.text} onChange={draft.edit} />
      </Card>
    </>
  );
}
