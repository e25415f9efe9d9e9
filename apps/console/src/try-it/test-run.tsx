import { Play } from 'lucide-react';
import { type ReactNode, useEffect, useEffectEvent, useRef, useState } from 'react';
import { flushSync } from 'react-dom';
import type { JsonObject } from '../api/client';
import { eventsApi, type EventTime, type TimeSettings } from '../api/streams';
import { useDraft } from '../editor/use-draft';
import { requireValue, type YamlSource } from '../editor/yaml-source';
import type { Example } from '../examples/catalog';
import { Explanation } from '../explain/explanation';
import { countOf, toNdjson } from '../format/values';
import { useStreams } from '../streams/use-streams';
import { Button } from '../ui/button';
import { ErrorNotice, Warnings } from '../ui/feedback';
import { Card } from '../ui/page';
import { useShortcuts } from '../ui/use-shortcuts';
import { EventInput } from './event-input';
import { RaisedAlerts } from './raised-alerts';
import { useTrial } from './use-trial';

export interface TestRunProps {
  draftName: string;
  source: YamlSource;
  stream: string;
  /** The latest text's rule, if the service found nothing wrong with it. */
  checkedRule: unknown;
  example: Example | undefined;
  onEvents: (events: JsonObject[]) => void;
  modes: ReactNode;
}

export function TestRun(props: TestRunProps): ReactNode {
  const { source, stream, example } = props;
  const pasted = useDraft(`${props.draftName}.events`, { text: toNdjson(example?.events ?? []) });
  const [file, setFile] = useState<File>();
  const [time, setTime] = useState<EventTime>({});
  const streamTime = useStreams().data?.find(({ name }) => name === stream)?.time;
  const { start, busy, error, result } = useTrial(props.checkedRule);
  const hasEvents = file !== undefined || pasted.text.trim() !== '';

  function run(): void {
    if (!hasEvents) return;
    start(async () => {
      const rule = requireValue(source);
      const { events } = await eventsApi.parse(file ?? new Blob([pasted.text]));
      props.onEvents(events);
      return { rule, events, time: timeFor(events, time, streamTime), tables: example?.tables };
    });
  }
  // An example's events, and a file as soon as it is given, need no asking.
  const runUnasked = useEffectEvent(run);
  useEffect(() => runUnasked(), [file]);

  const top = useRef<HTMLDivElement>(null);
  const [asked, setAsked] = useState(false);
  function runAndShow(): void {
    flushSync(() => setAsked(true));
    top.current!.scrollIntoView({ behavior: 'smooth' });
    run();
  }
  useShortcuts({ 'Mod+Enter': runAndShow });

  return (
    <div ref={top} className="stack test-run" data-asked={asked}>
      <Card title="Try it" actions={props.modes}>
        <EventInput
          {...{ stream, file, time }}
          text={pasted.text}
          onText={pasted.edit}
          onFile={setFile}
          onTime={setTime}
        >
          <Button look="primary" icon={Play} busy={busy} disabled={!hasEvents} onClick={runAndShow}>
            Run
          </Button>
        </EventInput>
      </Card>
      <ErrorNotice error={error} />
      {result && (
        <>
          <Warnings warnings={result.warnings} />
          {result.trace?.[0] && <Explanation key={result.finishedAtMs} {...result} trace={result.trace} />}
          <RaisedAlerts
            title={`${countOf(result.alerts.length, 'alert')} from ${countOf(result.events.length, 'event')}`}
            alerts={result.alerts}
          />
        </>
      )}
    </div>
  );
}

/** Times are read as the rule's stream would read them, if these events have its time field. */
function timeFor(
  events: JsonObject[],
  chosen: EventTime,
  ofStream: TimeSettings | null = null,
): TimeSettings | undefined {
  const { field } = ofStream === 'arrival' ? {} : (ofStream ?? {});
  const fits = field !== undefined && [field, field.split('.')[0]!].some((name) => name in (events[0] ?? {}));
  const given = Object.entries({ ...(fits && (ofStream as EventTime)), ...chosen }).filter(
    ([, value]) => value,
  );
  return given.length > 0 ? Object.fromEntries(given) : undefined;
}
