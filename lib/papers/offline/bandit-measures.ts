// Statistics of the actions that a run on a bandit kept.
import { CLUSTER_BANDITS, DISC_RADIUS, nearestCentre, type Point } from "../../datasets/generated/bandits";
import { mean } from "../../evaluation/statistics";
import { asPoints } from "../../report/plane";
import type { RunResult } from "../../runs/result";

export const keptActions = (run: RunResult): Point[] => asPoints(run.samples.actions ?? []);

export interface Clusters {
  readonly centres: readonly Point[];
  readonly std: number;
}

export interface Shares {
  /** Of the actions that lie in no cluster's 99% disc. */
  readonly outside: number;
  /** By cluster. */
  readonly nearest: readonly number[];
  readonly inside: readonly number[];
}

export function sharesOf(points: readonly Point[], { centres, std }: Clusters): Shares {
  const places = points.map((point) => nearestCentre(centres, point));
  const share = (holds: (place: (typeof places)[number]) => boolean): number =>
    places.filter(holds).length / places.length;
  const isInside = ({ distance }: { distance: number }): boolean => distance <= DISC_RADIUS * std;
  return {
    outside: share((place) => !isInside(place)),
    nearest: centres.map((_, cluster) => share(({ index }) => index === cluster)),
    inside: centres.map((_, cluster) => share((place) => place.index === cluster && isInside(place))),
  };
}

const banditOf = (run: RunResult): (typeof CLUSTER_BANDITS)[string] => CLUSTER_BANDITS[run.spec.dataset as string];

export const clusterShares = (run: RunResult): Shares => sharesOf(keptActions(run), banditOf(run));
export const outsideShare = (run: RunResult): number => clusterShares(run).outside;
export const trueReward = (run: RunResult): number => mean(keptActions(run).map(banditOf(run).meanReward));
