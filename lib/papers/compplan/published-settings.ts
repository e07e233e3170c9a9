// The paper's Tables 10 to 12. Table 10 gives sweeps without their winners, so these take the middle or the first value.
import type { Settings } from "../../algorithms/method";
import { range } from "../../support/numbers";
import { CUBES, oracleEntries, withGoals } from "../ogbench";

/** A base policy, a model of its futures, and a planner. */
export interface Setup {
  readonly task: string;
  readonly dataset: string;
  /** Of the base policy. */
  readonly method: string;
  readonly policy: Settings;
  readonly model: Settings;
  readonly planner: Settings;
  readonly seconds: Readonly<Record<"policy" | "model" | "planner", number>>;
}

export const DOMAINS = ["antmaze-medium", "antmaze-large", "antmaze-giant", ...CUBES];
export const BASE_POLICIES = ["crl", "gc-1s", "gc-bc", "gc-td3", "hfbc"];

function policySettings(domain: string, method: string): Settings {
  const cube = CUBES.indexOf(domain);
  if (method === "hfbc") return { steps: cube === 0 || cube === 1 ? 1_000_000 : 3_000_000 };
  if (method === "gc-bc") {
    if (cube < 0) return { discount: domain === "antmaze-giant" ? 0.99 : 0.98 };
    return { steps: [500_000, 1_000_000, 2_000_000, 3_000_000][cube], discount: [0.95, 0.96, 0.97, 0.98][cube] };
  }
  if (cube < 0) return { discount: domain === "antmaze-giant" ? 0.995 : 0.99 };
  return { steps: [500_000, 500_000, 1_000_000, 3_000_000][cube], distillation: 0.9 };
}

function plannerSettings(domain: string, method: string): Settings {
  const cubes = CUBES.indexOf(domain) + 1;
  const hierarchical = method === "hfbc" && {
    candidates: 32,
    chains: 128,
    horizons: range(cubes === 0 ? 24 : 3 + cubes).map(() => 25),
  };
  if (cubes === 0) return { ...hierarchical };
  return {
    ...{
      candidates: 1024,
      chains: 128,
      horizons: [...range(cubes).map(() => 20), 80],
      proposal: "unconditional",
      discount: 0.99,
    },
    // An observation holds ten times each cube's position. Success is within 0.04.
    ...{
      goalEntries: oracleEntries(domain),
      goalParts: cubes,
      goalRadius: 0.4,
    },
    ...hierarchical,
  };
}

export function publishedSetup(domain: string, method: string): Setup {
  const isCube = CUBES.includes(domain);
  return {
    ...{ ...withGoals(domain), method },
    policy: policySettings(domain, method),
    model: isCube ? { consistencyShare: 0.15 } : {},
    planner: plannerSettings(domain, method),
    seconds: { policy: 3600 * 50, model: 3600 * 4000, planner: 3600 * 30_000 },
  };
}

export const ABLATED = publishedSetup("antmaze-large", "gc-bc");
