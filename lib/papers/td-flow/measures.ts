import type { Measure } from "../summaries";

/** More than any two states of the maze are apart. */
export const WORST_DISTANCE = 1;

/** The earth mover's distance. A run that blew up counts as the worst, and no more, so that it cannot decide a mean. */
export const cappedDistance: Measure = ({ metrics }) =>
  metrics.distance < WORST_DISTANCE ? metrics.distance : WORST_DISTANCE;
