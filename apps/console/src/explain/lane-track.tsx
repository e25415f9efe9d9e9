import type { ReactNode } from 'react';
import type { TraceEffect } from '../api/trace';
import type { StepColour } from '../pattern/outline';
import type { Geometry } from './geometry';
import './lane.css';
import type { Lane, Mark } from './lanes';
import { turnOf } from './wording';

const DOT_RADIUS = 9;
const TURN_OFFSET = 21;
const FORK_WIDTH = 30;
const LABEL_CHARACTER_WIDTH = 6;

interface TrackProps {
  lane: Lane;
  y: number;
  /** Where its parent's lane runs, if that is on show. */
  parentY?: number;
  geometry: Geometry;
  colourOf: StepColour;
}

/** One lane: a line from each mark to the next, in the colour of the step that last took an event. */
export function LaneTrack({ lane, y, parentY, geometry, colourOf }: TrackProps): ReactNode {
  const { x, first, end, trackWidth, columnWidth } = geometry;
  const { marks } = lane;
  const clampedX = (moment: number): number => Math.max(0, Math.min(trackWidth, x(moment)));
  const shown = marks.filter(({ moment }) => moment >= first && moment < end);
  const startX = x(marks[0]!.moment);

  return (
    <g transform={`translate(0 ${y})`}>
      <line className="lane-leader" x1={clampedX(marks.at(-1)!.moment)} x2={trackWidth} />
      {parentY !== undefined && startX > 0 && (
        <path
          className="lane-fork"
          stroke={colourOf(marks[0]!.step)}
          d={`M${startX - FORK_WIDTH} ${parentY - y} q10 0 10 10 V-10 q0 10 10 10 H${startX}`}
        />
      )}
      {marks.slice(0, -1).map(({ moment, step, held }, at) => {
        const [x1, x2] = [clampedX(moment), clampedX(marks[at + 1]!.moment)];
        const look = { stroke: colourOf(step), 'data-held': held };
        return x1 < x2 && <line key={moment} className="lane-line" x1={x1} x2={x2} {...look} />;
      })}
      {shown.map((mark, at) => (
        <g key={mark.moment} transform={`translate(${x(mark.moment)})`} color={colourOf(mark.step)}>
          <MarkGlyphs
            mark={mark}
            named={mark.step !== shown.slice(0, at).findLast(({ took }) => took)?.step}
            room={columnWidth}
          />
        </g>
      ))}
    </g>
  );
}

function MarkGlyphs({ mark, named, room }: { mark: Mark; named: boolean; room: number }): ReactNode {
  const { took, turn, step } = mark;
  if (!took) return turn ? <TurnGlyph effect={turn} x={0} /> : <circle className="lane-passed" r={3.5} />;

  const count = mark.counts.get(step)!;
  const fitting = Math.floor(room / LABEL_CHARACTER_WIDTH);
  return (
    <>
      <circle className="lane-taken" r={DOT_RADIUS} />
      <text className="lane-count">{count < 100 ? count : '…'}</text>
      {named && (
        <text className="lane-step" y={-DOT_RADIUS - 5}>
          {step.length > fitting ? `${step.slice(0, fitting - 1)}…` : step}
        </text>
      )}
      {turn && <TurnGlyph effect={turn} x={TURN_OFFSET} />}
    </>
  );
}

function TurnGlyph({ effect, x }: { effect: TraceEffect; x: number }): ReactNode {
  const { tone, icon: Icon } = turnOf(effect);
  return (
    <g className="lane-turn" data-tone={tone} transform={`translate(${x})`}>
      <rect x={-DOT_RADIUS} y={-DOT_RADIUS} width={2 * DOT_RADIUS} height={2 * DOT_RADIUS} rx={5} />
      <Icon x={-6} y={-6} size={12} strokeWidth={2.75} />
    </g>
  );
}
