// Datasets of the runner that copy the structure of D4RL's locomotion sets, from scripted gaits.
import { runnerDynamics, type RunnerState, tiltGrowth } from "../../envs/runner";
import { clamp, range } from "../../support/numbers";
import type { Random } from "../../tensor/random";
import type { Episode } from "../episodes";
import { playScripted } from "./scripted";

export interface Gait {
  readonly drive: number;
  readonly driveNoise: number;
  /** The share of the coming tilt that it steers away. */
  readonly balance: number;
  readonly steerNoise: number;
}

export const MEDIUM_GAIT: Gait = { drive: 0.35, driveNoise: 0.12, balance: 0.3, steerNoise: 0.15 };
export const EXPERT_GAIT: Gait = { drive: 0.65, driveNoise: 0.1, balance: 1, steerNoise: 0.08 };

/** Somewhere on the way from flailing to the medium gait, and in either direction. */
export function learningGait(random: Random): Gait {
  const [skill, direction] = [random.uniform(), random.bernoulli(0.5) ? 1 : -1];
  return {
    drive: 0.35 * direction * skill,
    driveNoise: 0.3 - 0.18 * skill,
    balance: 0.3 * skill,
    steerNoise: 0.3 - 0.15 * skill,
  };
}

export function runWith(gait: Gait, random: Random): Episode {
  const control = ({ speed, tilt }: RunnerState): number[] => {
    const drive = gait.drive + gait.driveNoise * random.normal();
    const steer = -gait.balance * tiltGrowth(speed) * tilt + gait.steerNoise * random.normal();
    return [clamp(drive + steer, -1, 1), clamp(drive - steer, -1, 1)];
  };
  return playScripted(runnerDynamics(), control, random);
}

export const runnerMedium = (random: Random): Episode[] => range(600).map(() => runWith(MEDIUM_GAIT, random));

export const runnerMediumReplay = (random: Random): Episode[] =>
  range(1000).map(() => runWith(learningGait(random), random));

export const runnerMediumExpert = (random: Random): Episode[] =>
  range(1200).map((episode) => runWith(episode % 2 === 0 ? MEDIUM_GAIT : EXPERT_GAIT, random));
