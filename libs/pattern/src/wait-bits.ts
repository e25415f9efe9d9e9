/** A partial match keeps its open waits and its flags in one small integer, which the heap need not box. */
export const MAX_WAITS = 24;
export const WAIT_BITS = (1 << MAX_WAITS) - 1;

/** It has been a match or a timeout, so it cannot time out (again). */
export const REPORTED = 1 << MAX_WAITS;
/** An event has come since its last one, so `notNext` is behind it. */
export const PASSED_OVER = REPORTED << 1;
/** One for each greedy loop whose `until` has held. */
export const STOPPED_BITS = [2, 3, 4, 5].map((shift) => REPORTED << shift);
