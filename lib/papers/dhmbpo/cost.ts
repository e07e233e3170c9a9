import { realBuffer, remember, unitsOf } from "../../algorithms/dhmbpo/experience";
import { fitter } from "../../algorithms/dhmbpo/fitting";
import { networksOf } from "../../algorithms/dhmbpo/networks";
import type { DhmbpoSettings } from "../../algorithms/dhmbpo/settings";
import { trainer } from "../../algorithms/dhmbpo/trainer";
import type { EnvSpec } from "../../envs/env";
import { productFlops } from "../../tensor/jit";
import { Random } from "../../tensor/random";

/** cartpole's sizes, with no episode that ends early. */
const CARTPOLE: EnvSpec = {
  id: "dmc:cartpole-swingup",
  observation: { shape: [5], dtype: "float32" },
  action: { kind: "continuous", low: [-1], high: [1] },
};

/** The matrix products of one update with its share of a distribution rollout, counted in the compiled graphs. */
export function flopsPerUpdate(settings: DhmbpoSettings): number {
  const [networks, real, random] = [networksOf(settings, CARTPOLE), realBuffer(settings, CARTPOLE), Random.fromSeed(0)];
  const observation = new Float32Array(5);
  const step = { observation, action: [0], reward: 0, nextObservation: observation };
  remember(real, { ...step, terminated: false, ended: false }, settings.members, random);
  const world = { units: unitsOf(real), ensemble: fitter(settings, networks.dynamics, real, random).ensemble() };
  const policy = trainer(settings, CARTPOLE, networks, real, random);
  return (
    productFlops(() => policy.refill(world)) / settings.rolloutEvery + productFlops(() => policy.update(world, true))
  );
}
