// The two horizons at work: distribution rollouts fill a buffer, and each update starts from its states.
import type * as tf from "@tensorflow/tfjs";
import { ReplayBuffer } from "../../datasets/replay";
import type { EnvSpec } from "../../envs/env";
import { dropoutMasks } from "../../nn/dropout";
import { type Diagnostics, Learner } from "../../nn/learner";
import { together } from "../../support/resumable";
import type { Resumable } from "../../support/snapshot";
import { jit } from "../../tensor/jit";
import { type NdArray, ndarray, type NdData, zeros } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import { rowOf } from "../../tensor/rows";
import type { Traced } from "../../tensor/tree";
import { sacInitialState } from "../sac";
import { rollOut } from "./expansion";
import { observedFields, type RealBuffer } from "./experience";
import type { World } from "./model";
import { imagination, type Networks, rolloutNoise, type RolloutNoise } from "./networks";
import type { DhmbpoSettings } from "./settings";
import { type AgentState, criticsAlone, dhmbpoUpdate, type Starts, type UpdateNoise } from "./update";

/** The buffer of imagined states holds this many refills. */
const REFILLS_KEPT = 10;

export interface Trainer extends Resumable {
  readonly learner: Learner<AgentState>;
  /** Distribution rollouts, until they have given as many states as the updates before the next will draw. */
  refill(world: World): void;
  starts(count: number): { readonly state: NdArray<NdData> };
  update(world: World, movesActor: boolean): Diagnostics;
}

export function trainer(
  settings: DhmbpoSettings,
  env: EnvSpec,
  networks: Networks,
  real: RealBuffer,
  random: Random,
): Trainer {
  const { batchSize, distributionSteps, trainingSteps } = settings;
  const initial = sacInitialState(settings, networks, random.split("initialisation"));
  const learner = new Learner<AgentState>({ ...initial, bounds: zeros([2]), hasBounds: zeros([]) });
  const [batches, noise] = [random.split("batches"), random.split("noise")];
  const [quota, fields] = [settings.rolloutEvery * batchSize, observedFields(env)];
  const imagined = new ReplayBuffer<string>(trainingSteps > 0 ? { state: fields.state } : fields, REFILLS_KEPT * quota);
  const masks = settings.hidden.map((width) =>
    dropoutMasks([settings.critics, batchSize, width], settings.criticDropout),
  );

  const roll = jit((actor: tf.Tensor, world: Traced<World>, start: tf.Tensor, draws: Traced<RolloutNoise>) => {
    const rollout = rollOut(imagination(networks, actor, world, draws), start, distributionSteps);
    return { ...rollout, draws: rollout.draws.map(({ action }) => action) };
  });
  const update = learner.compile(
    (state, world: Traced<World>, from: Starts, draws: Traced<UpdateNoise>, movesActor: boolean) => {
      const updated = dhmbpoUpdate(settings, networks, state, world, from, draws);
      return movesActor ? updated : criticsAlone(state, updated);
    },
  );

  /** Gives how many it stored. */
  function distributionRollout(world: World): number {
    const [actor, { state }] = [learner.state.actor.parameters, real.sample(batches, batchSize)];
    const chance = rolloutNoise(networks, batchSize, distributionSteps, noise);
    const { states, draws, rewards, alive } = roll(actor, world, state, chance);
    let stored = 0;
    for (let step = 0; step < distributionSteps + Number(trainingSteps > 0); step++) {
      for (let row = 0; row < batchSize; row++) {
        if (alive[step].data[row] === 0) continue;
        stored++;
        if (trainingSteps > 0) imagined.add({ state: rowOf(states[step], row) });
        else {
          imagined.add({
            ...{ state: rowOf(states[step], row), action: rowOf(draws[step], row), reward: rewards[step].data[row] },
            ...{ next: rowOf(states[step + 1], row), continues: alive[step + 1].data[row] },
          });
        }
      }
    }
    return stored;
  }

  function starts(count: number): ReturnType<Trainer["starts"]> {
    const { state, ...rest } = (distributionSteps > 0 ? imagined : real).sample(batches, count);
    return trainingSteps > 0 ? { state } : { state, ...rest };
  }

  return {
    ...together({ learner, batches, noise, imagined }),
    learner,
    starts,
    refill(world) {
      for (let stored = 0; distributionSteps > 0 && stored < quota;) stored += distributionRollout(world);
    },
    update(world, movesActor) {
      const draws = {
        ...rolloutNoise(networks, batchSize, Math.max(1, trainingSteps), noise),
        pair: ndarray(noise.permutation(settings.critics).slice(0, 2)),
        masks: masks.map((draw) => draw(noise)),
      };
      return update(world, starts(batchSize), draws, movesActor);
    },
  };
}
