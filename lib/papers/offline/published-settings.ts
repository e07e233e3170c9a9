// Each method's published settings on each D4RL dataset, as changes to its defaults.
import type { Settings } from "../../algorithms/method";
import {
  BDPO,
  DAC,
  DETERMINISTIC_ACTOR,
  DIFFUSION_QL,
  FBRAC,
  GAUSSIAN_ACTOR,
  type MethodLabel,
  SFBC,
  TDP,
  TFP,
} from "./labels";
import { QUALITIES, type Robot } from "./problems";

/** For the medium, medium-replay and medium-expert data of each robot. */
type ByRobot<Value> = Readonly<Record<Robot, readonly [Value, Value, Value]>>;

/** "hopper-medium-replay-v2" has the family "hopper" and the variant "medium-replay". */
interface Name {
  readonly family: string;
  readonly variant: string;
}

function pick<Value>(table: ByRobot<Value>, { family, variant }: Name): Value {
  return table[family as Robot][QUALITIES.findIndex((quality) => quality === variant)];
}

const byRobot = <Value>(table: Record<Robot, Value>, { family }: Name): Value => table[family as Robot];
const WIDE = [512, 512, 512, 512];

/** Appendix B. It gives no K for Maze2d and Kitchen, which keep the code's default. */
function sfbc({ family, variant }: Name): Settings {
  if (family === "maze2d" || family === "kitchen") return {};
  if (family !== "antmaze") return { averageBest: 4 };
  const [cloning, eachRound, rounds] = [586_000, 48_800, variant.startsWith("umaze") ? 4 : 5];
  const steps = cloning + rounds * eachRound;
  const criticHidden = variant.startsWith("large") ? [512, 256, 256] : [256, 256];
  return { steps, behaviourShare: cloning / steps, rounds, criticHidden };
}

/** The released code's. */
function diffusionQl(name: Name): Settings {
  return { clipNorm: pick({ halfcheetah: [9, 2, 7], hopper: [9, 4, 5], walker2d: [1, 4, 5] }, name) };
}

/** Table 4. Neither the paper nor its scripts give settings for Adroit and Kitchen, which keep the defaults. */
function dac(name: Name): Settings {
  const { family, variant } = name;
  if (family === "pen" || family === "kitchen") return {};
  if (family === "antmaze") {
    const large = variant.startsWith("large") && { criticRate: 1e-3 };
    return { cloningBound: null, eta: 0.1, maxBackup: true, pessimism: variant === "large-play" ? 1.1 : 1, ...large };
  }
  return {
    cloningBound: pick({ halfcheetah: [1, 1, 0.1], hopper: [1, 1, 0.05], walker2d: [1, 1, 1] }, name),
    pessimism: byRobot({ halfcheetah: 0, hopper: 1.5, walker2d: 1 }, name),
  };
}

/** Tables 3 and 4, with the code's rewards and LayerNorm. */
function bdpoCritics(name: Name): Settings {
  const critics = name.family === "hopper" && name.variant === "medium" ? 20 : 10;
  return { critics, pessimism: byRobot({ halfcheetah: 0.5, hopper: 2, walker2d: 1 }, name) };
}

function bdpo(name: Name): Settings {
  const { family, variant } = name;
  if (family !== "antmaze") {
    return { ...bdpoCritics(name), eta: byRobot({ halfcheetah: 0.05, hopper: 0.2, walker2d: 0.15 }, name) };
  }
  return {
    ...{ hidden: WIDE, behaviourRate: 1e-4, criticLayerNorm: true, maxBackup: true, pessimism: 0.8 },
    ...{ discount: 0.995, rewardTransform: "none", rewardScale: 100 },
    eta: variant.startsWith("umaze") ? 0.5 : variant.startsWith("medium") ? 0.2 : 1,
    candidates: variant === "umaze-diverse" ? 1 : 10,
  };
}

const TDP_ON_ANTMAZE: Readonly<Record<string, Settings | undefined>> = {
  umaze: { eta: 5 },
  "medium-play": { lambda: 0.2 },
  "large-play": { eta: 0.05 },
  "large-diverse": { pessimism: 1.25 },
  "ultra-diverse": { lambda: 0.2 },
};

/** Tables 8 to 10. */
function tdp(name: Name): Settings {
  const { family, variant } = name;
  if (family === "kitchen") {
    return { rewardTransform: "none", cloningBound: variant === "partial" ? 0.005 : 0.01, pessimism: 0.5, lambda: 0.1 };
  }
  if (family === "antmaze") {
    return {
      ...{ rewardTransform: "none", rewardScale: 11, rewardShift: -1, discount: 0.995, maxBackup: true, actorDelay: 1 },
      ...{ cloningBound: null, eta: 0.1, pessimism: 1, lambda: 0.5, ...TDP_ON_ANTMAZE[variant] },
    };
  }
  return {
    cloningBound: pick({ halfcheetah: [0.8, 0.8, 0.1], hopper: [1, 1, 0.05], walker2d: [0.8, 1, 1] }, name),
    pessimism: pick({ halfcheetah: [0, 0, 0], hopper: [1.25, 1.25, 1.25], walker2d: [1.25, 1, 1.25] }, name),
    lambda: pick({ halfcheetah: [0.9, 0.8, 0.5], hopper: [0.1, 0.8, 0.1], walker2d: [0.2, 0.9, 0.1] }, name),
    evaluationEpisodes: 50,
  };
}

/** Tables 11 and 12 of the CDPO paper. */
function tfp(name: Name): Settings {
  if (name.family === "antmaze") {
    return {
      ...{ steps: 1_000_000, hidden: WIDE, criticHidden: WIDE, criticLayerNorm: true },
      ...{ rewardTransform: "minus-one", discount: 0.995, eta: 10 },
      alpha: ["umaze", "large-diverse"].includes(name.variant) ? 5 : 2,
    };
  }
  return {
    alpha: byRobot({ halfcheetah: 0.05, hopper: 0.01, walker2d: 0.05 }, name),
    eta: pick({ halfcheetah: [0.001, 0.001, 0.1], hopper: [0.1, 0.1, 3], walker2d: [0.3, 0.3, 0.1] }, name),
  };
}

/** BC, TD3+BC and IQL have one set for all locomotion data, which is their default. */
const PUBLISHED: Partial<Record<MethodLabel, (name: Name) => Settings>> = {
  [SFBC]: sfbc,
  [DIFFUSION_QL]: diffusionQl,
  [DAC]: dac,
  [BDPO]: bdpo,
  [TDP]: tdp,
  [TFP]: tfp,
  [FBRAC]: (name) => ({ ...tfp(name), alpha: 0 }),
  // BDPO's Table 5.
  [GAUSSIAN_ACTOR]: (name) => ({
    ...bdpoCritics(name),
    eta: byRobot({ halfcheetah: 0.75, hopper: 0.1, walker2d: 0.25 }, name),
  }),
  [DETERMINISTIC_ACTOR]: (name) => ({
    ...bdpoCritics(name),
    actor: "deterministic",
    eta: byRobot({ halfcheetah: 0.25, hopper: 1, walker2d: 1.5 }, name),
  }),
};

export function publishedSettings(label: MethodLabel, dataset: string): Settings {
  const [family, ...rest] = dataset.split("-");
  return PUBLISHED[label]?.({ family, variant: rest.slice(0, -1).join("-") }) ?? {};
}
