import { keepPreviousData, skipToken, useMutation, useQuery } from '@tanstack/react-query';
import { Play } from 'lucide-react';
import { type ReactNode, useEffect, useEffectEvent, useRef, useState } from 'react';
import { flushSync } from 'react-dom';
import { describeProblem, type JsonObject } from '../api/client';
import { rulesApi } from '../api/rules';
import { eventsApi, type EventTime, type TimeSettings } from '../api/streams';
import { useDraft } from '../editor/use-draft';
import { requireValue, type YamlSource } from '../editor/yaml-source';
import type { Example } from '../examples/catalog';
import { Explanation } from '../explain/explanation';
import { countOf, toNdjson } from '../format/values';
import { outlineOf, stepColours } from '../pattern/outline';
import { useStreams } from '../streams/use-streams';
import { Button } from '../ui/button';
import { ErrorNotice, Notice } from '../ui/feedback';
import { Card } from '../ui/page';
import { useShortcuts } from '../ui/use-shortcuts';
import { EventInput } from './event-input';
import { RaisedAlerts } from './raised-alerts';
import { storedTablesOf } from './stored-tables';

/** Up to this many events, the result follows the rule as it is typed. */
const MAX_FOLLOWED_EVENTS = 1000;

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

interface Trial {
  rule: unknown;
  events: JsonObject[];
  time: TimeSettings | undefined;
}

export function TestRun({
  draftName,
  source,
  stream,
  checkedRule,
  example,
  onEvents,
  modes,
}: TestRunProps): ReactNode {
  const pasted = useDraft(`${draftName}.events`, { text: toNdjson(example?.events ?? []) });
  const [file, setFile] = useState<File>();
  const [time, setTime] = useState<EventTime>({});
  const streamTime = useStreams().data?.find(({ name }) => name === stream)?.time;
  const [trial, setTrial] = useState<Trial & { number: number }>();
  const [followed, setFollowed] = useState(checkedRule);
  if (checkedRule !== undefined && checkedRule !== followed) {
    setFollowed(checkedRule);
    if (trial && trial.events.length <= MAX_FOLLOWED_EVENTS) setTrial({ ...trial, rule: checkedRule });
  }

  const reading = useMutation({
    mutationFn: async (input: Blob) => {
      const rule = requireValue(source);
      const { events } = await eventsApi.parse(input);
      setTrial({ rule, events, time: timeFor(events, time, streamTime), number: Date.now() });
      onEvents(events);
    },
  });
  const result = useQuery({
    queryKey: ['trial', trial?.number, trial?.rule],
    queryFn: !trial
      ? skipToken
      : async ({ signal }) => {
          const { rule, events } = trial;
          const test = {
            rule,
            events,
            time: trial.time,
            tables: { ...example?.tables, ...(await storedTablesOf(rule)) },
            explain: true,
          };
          return {
            ...(await rulesApi.test(test, signal)),
            events,
            colourOf: stepColours(outlineOf(rule)),
            at: Date.now(),
          };
        },
    placeholderData: keepPreviousData,
    structuralSharing: false,
    staleTime: Infinity,
    gcTime: 0,
  });

  const top = useRef<HTMLDivElement>(null);
  const [raised, setRaised] = useState(false);
  const read = (): void => reading.mutate(file ?? new Blob([pasted.text]));
  function run(): void {
    flushSync(() => setRaised(true));
    top.current!.scrollIntoView({ behavior: 'smooth' });
    read();
  }
  useShortcuts({ 'Mod+Enter': run });
  const runIfGiven = useEffectEvent(() => (file ?? pasted.text.trim()) && read());
  useEffect(() => void runIfGiven(), [file]);

  const error = reading.error ?? result.error;
  const shown = error ? undefined : result.data;
  return (
    <div ref={top} className="stack test-run" data-raised={raised}>
      <Card title="Try it" actions={modes}>
        <EventInput
          {...{ stream, file, time }}
          text={pasted.text}
          onText={pasted.edit}
          onFile={setFile}
          onTime={setTime}
        >
          <Button
            look="primary"
            icon={Play}
            busy={reading.isPending || result.isFetching}
            disabled={!file && !pasted.text.trim()}
            onClick={run}
          >
            Run
          </Button>
        </EventInput>
      </Card>
      <ErrorNotice error={error} />
      {shown && (
        <>
          {shown.warnings.length > 0 && (
            <Notice tone="risky">
              {shown.warnings.map((warning, at) => (
                <p key={at}>{describeProblem(warning)}</p>
              ))}
            </Notice>
          )}
          {shown.trace?.[0] && <Explanation key={shown.at} {...shown} trace={shown.trace} />}
          <RaisedAlerts
            title={`${countOf(shown.alerts.length, 'alert')} from ${countOf(shown.events.length, 'event')}`}
            alerts={shown.alerts}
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
