import { useMutation } from '@tanstack/react-query';
import { FileText, History, SlidersHorizontal, Upload, X } from 'lucide-react';
import { type DragEvent, type ReactNode, useState } from 'react';
import { absent } from '../api/client';
import { eventsApi } from '../api/streams';
import { toNdjson } from '../format/values';
import { Button, IconButton } from '../ui/button';
import { toastError } from '../ui/toast';

const LATEST_EVENTS = 200;
const HINT = `Paste events as JSON, NDJSON or CSV, or drop a file here.
{"type": "login.failed", "user": "u17", "timestamp": "2026-03-01T09:00:00Z"}`;

interface EventInputProps {
  stream: string;
  text: string;
  file: File | undefined;
  onText: (text: string) => void;
  onFile: (file: File | undefined) => void;
  /** Shown on request: how the events are read. */
  settings: ReactNode;
  /** The button that runs them. */
  children: ReactNode;
}

export function EventInput({
  stream,
  text,
  file,
  onText,
  onFile,
  settings,
  children,
}: EventInputProps): ReactNode {
  const [dragging, setDragging] = useState(false);
  const [settingsShown, setSettingsShown] = useState(false);
  const latest = useMutation({
    mutationFn: async () => {
      const page = await eventsApi.page({ stream, limit: LATEST_EVENTS }).catch(absent);
      if (!page?.items.length) throw new Error(`The stream ${stream} has no events yet.`);
      onText(toNdjson(page.items.map(({ event }) => event).reverse()));
      onFile(undefined);
    },
    onError: toastError,
  });

  function drag(event: DragEvent): void {
    if (!event.dataTransfer.types.includes('Files')) return;
    event.preventDefault();
    setDragging(event.type === 'dragover');
    if (event.type === 'drop') onFile(event.dataTransfer.files[0]);
  }

  return (
    <div className="event-input" data-dragging={dragging} onDragOver={drag} onDragLeave={drag} onDrop={drag}>
      {file ? (
        <p className="row event-file">
          <FileText /> <strong className="clipped">{file.name}</strong>
          <IconButton icon={X} label="Remove the file" onClick={() => onFile(undefined)} />
        </p>
      ) : (
        <textarea
          className="code"
          aria-label="Events"
          rows={5}
          wrap="off"
          spellCheck={false}
          placeholder={HINT}
          value={text}
          onChange={({ target }) => onText(target.value)}
        />
      )}
      <div className="row">
        {children}
        <label className="button" data-look="quiet">
          <Upload /> Choose a file
          <input
            type="file"
            className="unseen"
            onChange={({ target }) => {
              onFile(target.files?.[0]);
              // So that the same file, once corrected, can be chosen again.
              target.value = '';
            }}
          />
        </label>
        <Button look="quiet" icon={History} busy={latest.isPending} onClick={() => latest.mutate()}>
          Latest from the stream
        </Button>
        <Button
          look="quiet"
          icon={SlidersHorizontal}
          aria-expanded={settingsShown}
          onClick={() => setSettingsShown(!settingsShown)}
        >
          Time and format
        </Button>
      </div>
      {settingsShown && settings}
    </div>
  );
}
