import { Bell, Funnel, Hourglass } from 'lucide-react';
import { type KeyboardEvent, type ReactNode, useState } from 'react';
import type { JsonObject } from '../api/client';
import type { TraceEntry } from '../api/trace';
import { formatSpan } from '../format/time';
import { countOf } from '../format/values';
import type { StepColour } from '../pattern/outline';
import { Button } from '../ui/button';
import { type Geometry, LABEL_WIDTH } from './geometry';
import { LaneTrack } from './lane-track';
import { decisiveMoment, firstMoment, type Lane, lastMoment, raisesAlert } from './lanes';
import { gistOf, turnOf } from './wording';

const LANES_AT_A_TIME = 40;
const TRACK_Y = 30;

interface ChartProps {
  entries: readonly TraceEntry[];
  events: readonly JsonObject[];
  lanes: readonly Lane[];
  geometry: Geometry;
  colourOf: StepColour;
  /** The outcomes that raise alerts. */
  on: readonly string[];
  showsKeys: boolean;
  selected: number;
  onSelect: (moment: number) => void;
}

/** A column for each moment on show, and a row for each partial match that is alive in any of them. */
export function LaneChart(props: ChartProps): ReactNode {
  const { entries, geometry, colourOf, selected, onSelect } = props;
  const { first, end, trackWidth, rowHeight } = geometry;
  const [limit, setLimit] = useState(LANES_AT_A_TIME);
  const alive = props.lanes.filter((lane) => firstMoment(lane) < end && lastMoment(lane) >= first);
  const lanes = alive.slice(0, limit);
  const yOf = new Map(lanes.map(({ partial }, row) => [partial, row * rowHeight + TRACK_Y]));

  function step(event: KeyboardEvent): void {
    const targets = { ArrowLeft: selected - 1, ArrowRight: selected + 1, Home: 0, End: entries.length - 1 };
    if (!Object.hasOwn(targets, event.key)) return;
    event.preventDefault();
    onSelect(Math.max(0, Math.min(entries.length - 1, targets[event.key as keyof typeof targets])));
  }

  return (
    <div className="lanes" data-narrow={geometry.narrow} onKeyDown={step}>
      <div
        className="lanes-moments"
        style={{ left: LABEL_WIDTH }}
        role="listbox"
        aria-label="Events and deadlines"
        aria-orientation="horizontal"
        aria-activedescendant={`moment-${selected}`}
        tabIndex={0}
      >
        {entries.slice(first, end).map((_, offset) => (
          <MomentColumn key={first + offset} moment={first + offset} {...props} />
        ))}
      </div>
      <div className="lanes-body">
        <svg style={{ left: LABEL_WIDTH }} width={trackWidth} height={lanes.length * rowHeight} aria-hidden>
          {lanes.map((lane) => (
            <LaneTrack
              key={lane.partial}
              lane={lane}
              y={yOf.get(lane.partial)!}
              parentY={lane.branchOf === undefined ? undefined : yOf.get(lane.branchOf)}
              geometry={geometry}
              colourOf={colourOf}
            />
          ))}
        </svg>
        <ol aria-label="Partial matches">
          {lanes.map((lane, row) => (
            <LaneRow
              key={lane.partial}
              lane={lane}
              opensKey={row > 0 && lane.key !== lanes[row - 1]!.key}
              {...props}
            />
          ))}
        </ol>
        {lanes.length === 0 && (
          <p className="lanes-none">No partial match began. Choose an event to see why.</p>
        )}
      </div>
      {alive.length > limit && (
        <Button look="quiet" onClick={() => setLimit(limit + LANES_AT_A_TIME)}>
          Show more of {countOf(alive.length, 'lane')}
        </Button>
      )}
    </div>
  );
}

function MomentColumn({
  moment,
  entries,
  events,
  geometry,
  selected,
  onSelect,
}: ChartProps & { moment: number }): ReactNode {
  const { event, time, leftOut } = entries[moment]!;
  const type = event === null ? 'deadline' : events[event]?.type;
  const name = typeof type === 'string' ? type : 'event';
  const gapMs = moment > 0 ? Date.parse(time) - Date.parse(entries[moment - 1]!.time) : NaN;
  return (
    <div
      id={`moment-${moment}`}
      className="lanes-moment"
      style={{ width: geometry.columnWidth }}
      role="option"
      aria-selected={moment === selected}
      data-kind={event === null ? 'deadline' : leftOut ? 'left-out' : 'event'}
      onClick={() => onSelect(moment)}
    >
      <span className="lanes-number">
        {event === null ? <Hourglass /> : event + 1}
        {leftOut && <Funnel role="img" aria-label="left out" />}
      </span>
      {/* The end of a dotted type says the most. */}
      <span className="clipped" title={name}>
        {geometry.columnWidth < 100 ? name.split('.').at(-1) : name}
      </span>
      <span className="faint">{gapMs >= 0 ? `+${formatSpan(gapMs)}` : ''}</span>
    </div>
  );
}

function LaneRow({
  lane,
  geometry,
  on,
  showsKeys,
  opensKey,
  onSelect,
}: ChartProps & { lane: Lane; opensKey: boolean }): ReactNode {
  const { title, tone } = turnOf(lane.outcome?.turn);
  return (
    <li className="lane" data-opens-key={opensKey} style={{ height: geometry.rowHeight }}>
      <span className="lane-number">#{lane.partial}</span>
      <button
        type="button"
        className="lane-outcome"
        data-tone={tone}
        title={lane.outcome?.turn?.message}
        onClick={() => onSelect(decisiveMoment(lane))}
      >
        <span className="clipped">
          <strong className="toned">
            {title} {raisesAlert(lane, on) && <Bell role="img" aria-label="raises an alert" />}
          </strong>{' '}
          {showsKeys && <code className="faint">{lane.key}</code>}
        </span>
        <span className="clipped lane-reason">{gistOf(lane)}</span>
      </button>
    </li>
  );
}
