import { unknownName } from "../support/errors";
import { chainEnv } from "./chain";
import { mountainCarContinuousEnv, pendulumEnv } from "./classic-control";
import type { Env } from "./env";
import { lavaEnv } from "./lava";

const nativeTasks = new Map<string, () => Env>([
  ["lava-cliff", () => lavaEnv("lava-cliff")],
  ["lava-bridge", () => lavaEnv("lava-bridge")],
  ["lava-zigzag", () => lavaEnv("lava-zigzag")],
  ["pendulum", pendulumEnv],
  ["mountain-car-continuous", mountainCarContinuousEnv],
]);

export function listEnvs(): string[] {
  return [...[10, 30, 50, 70].map((length) => `chain-${length}`), ...nativeTasks.keys()];
}

export async function makeEnv(id: string): Promise<Env> {
  const chain = /^chain-(0|[1-9]\d*)$/.exec(id);
  if (chain) return chainEnv(Number(chain[1]));
  const make = nativeTasks.get(id);
  if (!make) throw unknownName("task", id, listEnvs());
  return make();
}
