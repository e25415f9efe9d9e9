export const LABEL_WIDTH = 56;

const ROW_HEIGHT = 48;
const OUTCOME_WIDTH = 300;
const NARROW_WIDTH = 720;
const MIN_COLUMN_WIDTH = 64;
const MAX_COLUMN_WIDTH = 132;

/** Which moments are on show and where. Moments are evenly spaced, so that bursts stay readable. */
export interface Geometry {
  first: number;
  /** One past the last moment on show. */
  end: number;
  columnWidth: number;
  trackWidth: number;
  /** On a narrow screen each outcome goes under its lane, not beside it. */
  narrow: boolean;
  rowHeight: number;
  x: (moment: number) => number;
}

/** Fits as many moments as the width holds, as near to `wantedFirst` as keeps `selected` on show. */
export function fit(width: number, moments: number, wantedFirst: number, selected: number): Geometry {
  const narrow = width < NARROW_WIDTH;
  const trackWidth = Math.max(MIN_COLUMN_WIDTH, width - LABEL_WIDTH - (narrow ? 8 : OUTCOME_WIDTH));
  const columns = Math.min(moments, Math.floor(trackWidth / MIN_COLUMN_WIDTH));
  const columnWidth = Math.min(MAX_COLUMN_WIDTH, trackWidth / columns);
  const first = Math.max(0, selected - columns + 1, Math.min(wantedFirst, selected, moments - columns));
  return {
    first,
    end: first + columns,
    columnWidth,
    trackWidth,
    narrow,
    rowHeight: narrow ? ROW_HEIGHT + 24 : ROW_HEIGHT,
    x: (moment) => (moment - first + 0.5) * columnWidth,
  };
}
