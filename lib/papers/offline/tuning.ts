// Every method gets the same tuning: three values of its one main setting on each dataset, on one seed of its own.
import {
  BDPO,
  DAC,
  DETERMINISTIC_ACTOR,
  DIFFUSION_QL,
  FBRAC,
  GAUSSIAN_ACTOR,
  IQL,
  type MethodLabel,
  TD3_BC,
  TDP,
  TFP,
} from "./labels";

type Grid = readonly [number, number, number];

export interface Knob {
  readonly setting: string;
  readonly symbol: string;
  /** By task. */
  readonly grids: Readonly<Record<string, Grid | undefined>>;
}

const HOPPER = "gym:Hopper-v5";
const eta = (grids: Knob["grids"]): Knob => ({ setting: "eta", symbol: "η", grids });

/** BC and SfBC have none. */
export const KNOBS: Partial<Record<MethodLabel, Knob>> = {
  [TD3_BC]: { setting: "alpha", symbol: "α", grids: { runner: [1, 2.5, 10], maze: [2.5, 10, 40] } },
  [IQL]: {
    setting: "inverseTemperature",
    symbol: "β",
    grids: { runner: [3, 10, 30], maze: [3, 10, 30], car: [300, 1000, 3000], [HOPPER]: [0.3, 1, 3] },
  },
  [DIFFUSION_QL]: {
    setting: "zeta",
    symbol: "ζ",
    grids: { runner: [0.3, 1, 3], maze: [3, 10, 30], [HOPPER]: [0.3, 1, 3] },
  },
  [DAC]: eta({ runner: [0.1, 0.3, 1], maze: [0.01, 0.02, 0.1], [HOPPER]: [0.1, 0.3, 1] }),
  [BDPO]: eta({ runner: [0.3, 1, 3], maze: [0.02, 0.05, 0.2], [HOPPER]: [3, 10, 30] }),
  [TDP]: eta({ runner: [0.3, 1, 3], maze: [0.02, 0.05, 0.2], [HOPPER]: [0.3, 1, 3] }),
  [GAUSSIAN_ACTOR]: eta({ runner: [0.1, 0.3, 1] }),
  [DETERMINISTIC_ACTOR]: eta({ runner: [1, 3, 10] }),
  [FBRAC]: { setting: "eta", symbol: "β", grids: { runner: [0.3, 1, 3] } },
};

/** The value that scored best on the tuning seed, by problem. A test holds this table to the stored tuning runs. */
const CHOSEN: Partial<Record<MethodLabel, Readonly<Record<string, number | undefined>>>> = {
  [TD3_BC]: { "maze-stitch": 40, "runner-medium": 1, "runner-medium-expert": 2.5, "runner-medium-replay": 2.5 },
  [IQL]: {
    "car-both-sides-small": 1000,
    "car-single-side-small": 1000,
    [HOPPER]: 0.3,
    "maze-stitch": 3,
    "runner-medium": 30,
    "runner-medium-expert": 30,
    "runner-medium-replay": 3,
  },
  [DIFFUSION_QL]: {
    [HOPPER]: 0.3,
    "maze-stitch": 30,
    "runner-medium": 1,
    "runner-medium-expert": 0.3,
    "runner-medium-replay": 1,
  },
  [DAC]: {
    [HOPPER]: 0.1,
    "maze-stitch": 0.01,
    "runner-medium": 0.3,
    "runner-medium-expert": 1,
    "runner-medium-replay": 1,
  },
  [BDPO]: {
    [HOPPER]: 3,
    "maze-stitch": 0.02,
    "runner-medium": 1,
    "runner-medium-expert": 3,
    "runner-medium-replay": 3,
  },
  [TDP]: { [HOPPER]: 1, "maze-stitch": 0.02, "runner-medium": 1, "runner-medium-expert": 3, "runner-medium-replay": 3 },
  [GAUSSIAN_ACTOR]: { "runner-medium-expert": 0.1, "runner-medium-replay": 0.1 },
  [DETERMINISTIC_ACTOR]: { "runner-medium-expert": 10, "runner-medium-replay": 1 },
  [FBRAC]: { "runner-medium": 1 },
};

/** The tuned setting of a method on a problem. TFP takes FBRAC's, so that only its guidance differs. */
export function tuned(label: MethodLabel, problem: string): Readonly<Record<string, number>> {
  const owner = label === TFP ? FBRAC : label;
  const [knob, value] = [KNOBS[owner], CHOSEN[owner]?.[problem]];
  return knob && value !== undefined ? { [knob.setting]: value } : {};
}
