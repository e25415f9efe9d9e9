import { scaleLinear } from 'd3-scale';
import { type ReactNode, useState } from 'react';
import type { AlertDetail } from '../api/alerts';
import type { JsonObject } from '../api/client';
import { formatClock, formatSpan, parseSpan } from '../format/time';
import { countOf } from '../format/values';
import { namedSteps, outlineOf, stepColours } from '../pattern/outline';
import { useVersions } from '../rules/use-versions';
import { Button } from '../ui/button';
import { Fields, InlineFields } from '../ui/facts';
import { Loading } from '../ui/feedback';
import './timeline.css';

const EVENTS_AT_FIRST = 8;
const EVENTS_AT_A_TIME = 100;

/** An alert's events by step, to scale, inside the window of the rule version that raised it. */
export function Timeline({ alert }: { alert: AlertDetail }): ReactNode {
  const versions = useVersions(alert.ruleId);
  const rule = versions.data?.find(({ version }) => version === alert.ruleVersion);
  const [limit, setLimit] = useState(EVENTS_AT_FIRST);
  if (!rule && versions.isFetching) return <Loading />;

  // The alert alone is enough to draw, should the rule be out of reach.
  const outline = outlineOf(rule ?? { pattern: Object.keys(alert.steps).map((name) => ({ name })) });
  const colourOf = stepColours(outline);
  const events = Object.entries(alert.steps)
    .flatMap(([step, taken]) =>
      taken.map((event, at) => ({
        step,
        event,
        timeMs: Date.parse(alert.stepTimes?.[step]?.[at] ?? alert.time),
      })),
    )
    .sort((a, b) => a.timeMs - b.timeMs);

  const startMs = events[0]!.timeMs;
  const alertMs = Date.parse(alert.time);
  const windowMs = parseSpan(outline.within);
  const endMs = Math.max(alertMs, startMs + (windowMs ?? 1));
  const percent = scaleLinear([startMs, endMs], [0, 100]).clamp(true);

  return (
    <>
      <figure className="timeline" data-kind={alert.kind} aria-label="Events by step">
        {namedSteps(outline.steps).map(({ name, negated }) => {
          const places = events.filter(({ step }) => step === name).map(({ timeMs }) => percent(timeMs));
          return (
            <div
              key={name}
              className="timeline-step"
              style={{ color: negated ? 'var(--text-faint)' : colourOf(name) }}
            >
              <strong className="clipped">{name}</strong>
              <div>
                {[...new Set(places.map((place) => place.toFixed(1)))].map((place) => (
                  <i key={place} className="dot" style={{ left: `${place}%` }} />
                ))}
                {places.length === 0 && <span>{negated ? 'did not happen' : 'no event'}</span>}
              </div>
              <span className="faint">{places.length || ''}</span>
            </div>
          );
        })}
        <div className="timeline-window" data-bounded={windowMs !== undefined}>
          <span
            className="timeline-alert"
            style={{ left: `${percent(alertMs)}%` }}
            data-late={percent(alertMs) > 50}
          >
            {alert.kind === 'match' ? 'matched' : 'timed out'} after {formatSpan(alertMs - startMs)}
          </span>
          <span>{formatClock(startMs)}</span>
          <span>{outline.within ? `window ends at ${outline.within}` : 'no window'}</span>
        </div>
      </figure>
      <ol className="timeline-events" aria-label="Events">
        {events.slice(0, limit).map(({ step, event, timeMs }, at) => (
          <li key={at}>
            <details>
              <summary>
                <strong className="clipped" style={{ color: colourOf(step) }}>
                  {step}
                </strong>
                <span className="faint">+{formatSpan(timeMs - startMs)}</span>
                <InlineFields of={gistOf(event, timeMs, alert)} />
              </summary>
              <Fields of={event} />
            </details>
          </li>
        ))}
      </ol>
      {events.length > limit && (
        <Button look="quiet" onClick={() => setLimit(limit + EVENTS_AT_A_TIME)}>
          Show more of {countOf(events.length, 'event')}
        </Button>
      )}
    </>
  );
}

/** An event without what is on show already: its key and its time. */
function gistOf(event: JsonObject, timeMs: number, { key }: AlertDetail): JsonObject {
  const isTime = (value: unknown): boolean => typeof value === 'string' && Date.parse(value) === timeMs;
  const rest = Object.entries(event).filter(([name, value]) => !Object.hasOwn(key, name) && !isTime(value));
  return rest.length > 0 ? Object.fromEntries(rest) : event;
}
