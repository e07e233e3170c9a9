// Bandits with two-number actions that lie in clusters: DAC's four patterns (Fang et al., 2025, Appendix B.5, with the
// layouts of its repository), and the four corners of the CDPO paper's Appendix E.1.
import { fourModesReward, PEAK, twoPeaksReward } from "../../envs/bandits";
import { clamp, linspace, range } from "../../support/numbers";
import type { Random } from "../../tensor/random";

export type Point = readonly [number, number];

/** One row of a dataset with a single state. */
export interface Pull {
  readonly action: Point;
  readonly reward: number;
}

export interface ClusterBandit {
  readonly centres: readonly Point[];
  readonly std: number;
  readonly pointsEach: number;
  meanReward(action: Point): number;
  /** The deviation of the noise that is stored in the rewards. */
  readonly rewardNoise: number;
}

/** 99% of a round Gaussian in the plane lies within this many deviations. */
export const DISC_RADIUS = 3.03;

export function nearestCentre(centres: readonly Point[], [x, y]: Point): { index: number; distance: number } {
  const distances = centres.map((centre) => Math.hypot(x - centre[0], y - centre[1]));
  const distance = Math.min(...distances);
  return { index: distances.indexOf(distance), distance };
}

/** Stretches each axis to a length of 1.1, and moves the pattern away from the best action. */
function placed(centres: readonly Point[]): Point[] {
  const place = (axis: number, offset: number): number[] => {
    const values = centres.map((centre) => centre[axis]);
    const [least, most] = [Math.min(...values), Math.max(...values)];
    return values.map((value) => offset + (1.1 * (value - least)) / (most - least));
  };
  const [xs, ys] = [place(0, -0.8), place(1, -0.2)];
  return xs.map((x, index) => [x, ys[index]]);
}

const HALF_TURN = linspace(0, Math.PI, 20);
const FULL_TURN = range(20).map((index) => (Math.PI * index) / 10);

/** The best action of DAC's patterns, which lies outside all their data. */
const BEST_ACTION: Point = [0.4, -0.4];

/** Its noise is drawn afresh in each batch, so the stored rewards have none. */
function pattern(centres: readonly Point[], std: number, pointsEach: number): ClusterBandit {
  const meanReward = ([x, y]: Point): number => -Math.hypot(x - BEST_ACTION[0], y - BEST_ACTION[1]);
  return { centres, std, pointsEach, meanReward, rewardNoise: 0 };
}

const CORNERS: readonly Point[] = [
  [-0.8, 0.8],
  [0.8, 0.8],
  [0.8, -0.8],
  [-0.8, -0.8],
];
const CORNER_REWARDS = [3, 1.5, 5, 0];

export const CLUSTER_BANDITS: Readonly<Record<string, ClusterBandit>> = {
  "bandit-two-clusters": pattern(
    [
      [-0.6, 0.6],
      [0.4, 0.2],
    ],
    0.1,
    400,
  ),
  "bandit-three-clusters": pattern(
    [
      [-0.6, 0.6],
      [0.4, 0.4],
      [-0.4, -0.4],
    ],
    0.1,
    400,
  ),
  "bandit-moons": pattern(
    placed([
      ...HALF_TURN.map((angle): Point => [Math.cos(angle), Math.sin(angle)]),
      ...HALF_TURN.map((angle): Point => [1 - Math.cos(angle), 0.5 - Math.sin(angle)]),
    ]),
    0.05,
    10,
  ),
  "bandit-rings": pattern(
    placed([1, 0.8].flatMap((r) => FULL_TURN.map((angle): Point => [r * Math.cos(angle), r * Math.sin(angle)]))),
    0.05,
    10,
  ),
  "bandit-four-corners": {
    centres: CORNERS,
    std: 0.05,
    pointsEach: 2500,
    meanReward: (action) => CORNER_REWARDS[nearestCentre(CORNERS, action).index],
    rewardNoise: 0.5,
  },
};

/** The clusters take turns, so that any first part of the data shows them all. */
export function clusterPulls(bandit: ClusterBandit, random: Random): Pull[] {
  const near = (centre: number): number => clamp(centre + bandit.std * random.normal(), -1, 1);
  return range(bandit.pointsEach).flatMap(() =>
    bandit.centres.map(([x, y]) => {
      const action: Point = [near(x), near(y)];
      return { action, reward: bandit.meanReward(action) + bandit.rewardNoise * random.normal() };
    }),
  );
}

/** The data of `two-peaks` lies around ± this on both axes, at the foot of each peak. */
export const FOOTHILL = 0.25;

export function twoPeaksPull(random: Random): Pull {
  const centre = random.bernoulli(0.5) ? FOOTHILL : -FOOTHILL;
  const action = [centre + 0.08 * random.normal(), centre + 0.08 * random.normal()] as const;
  return { action, reward: twoPeaksReward(action) + 0.02 * random.normal() };
}

export function fourModesPull(random: Random): Pull {
  const along = (): number => (random.bernoulli(0.5) ? PEAK[0] : -PEAK[0]) + 0.05 * random.normal();
  const action = [along(), along()] as const;
  return { action, reward: fourModesReward(action) };
}
