import { ChevronLeft, ChevronRight } from 'lucide-react';
import { type ReactNode, useMemo } from 'react';
import { formatCount } from '../format/values';
import { IconButton } from '../ui/button';
import type { Geometry } from './geometry';
import { decisiveMoment, type Lane } from './lanes';
import { turnOf } from './wording';

const SLOTS = 300;

interface OverviewProps {
  lanes: readonly Lane[];
  moments: number;
  geometry: Geometry;
  onMove: (first: number) => void;
}

/** A trace too long to show at once, with a tick where each lane came to its outcome. */
export function Overview({ lanes, moments, geometry: { first, end }, onMove }: OverviewProps): ReactNode {
  const ticks = useMemo(() => {
    const tones = new Map<number, string>();
    for (const lane of lanes) {
      const slot = Math.floor(((decisiveMoment(lane) + 0.5) / moments) * SLOTS);
      if (tones.get(slot) !== 'good') tones.set(slot, turnOf(lane.outcome?.turn).tone);
    }
    return [...tones];
  }, [lanes, moments]);
  const columns = end - first;
  const percent = (share: number): string => `${share * 100}%`;

  return (
    <div className="overview">
      <IconButton icon={ChevronLeft} label="Earlier" onClick={() => onMove(first - columns)} />
      <div className="overview-strip">
        <svg aria-hidden>
          {ticks.map(([slot, tone]) => (
            <rect key={slot} data-tone={tone} x={percent(slot / SLOTS)} y={5} width={2} height={12} rx={1} />
          ))}
        </svg>
        <i style={{ left: percent(first / moments), width: percent(columns / moments) }} />
        <input
          type="range"
          aria-label="Place in the trace"
          max={moments - columns}
          value={first}
          onChange={(event) => onMove(event.target.valueAsNumber)}
        />
      </div>
      <IconButton icon={ChevronRight} label="Later" onClick={() => onMove(end)} />
      <span className="faint wide-only">
        {formatCount(first + 1)}–{formatCount(end)} of {formatCount(moments)}
      </span>
    </div>
  );
}
