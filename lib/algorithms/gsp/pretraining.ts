// Learns the subgoal models from random actions (Appendix E).
import { ReplayBuffer } from "../../datasets/replay";
import type { EnvSpec } from "../../envs/env";
import { layoutOf } from "../../envs/pinball/layouts";
import { trainable } from "../../nn/adam";
import { Learner } from "../../nn/learner";
import { InputError } from "../../support/errors";
import { range, sum } from "../../support/numbers";
import { plain, together } from "../../support/resumable";
import { ndarray, type NdArray } from "../../tensor/ndarray";
import { rowsOf, stackRows } from "../../tensor/rows";
import { transitionFields } from "../loops/off-policy";
import { type Experience, type OnlineAgent, onlineMethod } from "../loops/online";
import type { Method, TrainingContext, Weights } from "../method";
import { discreteCount, vectorSize } from "../spaces";
import { modelAccuracy } from "./measure";
import {
  type FrozenModels,
  frozenModels,
  localModels,
  type LocalSteps,
  MODEL_SETTINGS,
  type ModelSettings,
  type ModelState,
  modelUpdate,
} from "./models";

/** The latest states inside each subgoal that Eq. (1) averages over. */
const MEMBERS = 256;

/** Eq. (1), over the states of each subgoal from which the other is in range. */
function tablesBetween(
  { optionsAt }: Pick<FrozenModels, "optionsAt">,
  members: readonly (readonly ArrayLike<number>[])[],
): Weights {
  const rows = members.map((states) => {
    const options = states.map(optionsAt);
    return members.map((_, to) => {
      const usable = options.filter(({ inRange }) => inRange[to]);
      const meanOf = (name: "reward" | "discount"): number =>
        sum(usable.map((each) => each[name][to])) / Math.max(1, usable.length);
      return { reward: meanOf("reward"), discount: meanOf("discount"), inRange: Number(usable.length > 0) };
    });
  });
  const table = (name: "reward" | "discount" | "inRange"): NdArray =>
    stackRows(rows.map((row) => row.map((entry) => entry[name])));
  return { rewardBetween: table("reward"), discountBetween: table("discount"), inRangeBetween: table("inRange") };
}

function modelAgent({ settings, random, recorder }: TrainingContext<ModelSettings>, env: EnvSpec): OnlineAgent {
  const frozen = frozenModels(settings, env, () => learner.state.online.parameters);
  const [{ subgoals }, number] = [frozen, { shape: [] }];
  const all = range(subgoals.centres.length);
  const models = localModels(settings, env);
  const first = models.initialise(random.split("initialisation"));
  const learner: Learner<ModelState> = new Learner({ online: trainable(first), target: first });
  const update = learner.compile((state, steps: LocalSteps) => modelUpdate(settings, models, state, steps));
  const fields = { ...transitionFields(env, 1), action: number, arrived: number, strayed: number };
  const buffers = all.map(() => new ReplayBuffer(fields, settings.bufferSize));
  const members = all.map(() => new ReplayBuffer({ state: { shape: [vectorSize(env)] } }, MEMBERS));
  const [actions, batches] = [random.split("actions"), random.split("batches")];
  const now = { ends: new Float32Array(all.length), endingRewards: new Float32Array(all.length) };

  function store({ observation, action, reward, nextObservation, terminated }: Experience): void {
    const inside = all.filter((subgoal) => subgoals.isInside(observation, subgoal));
    for (const subgoal of inside) {
      members[subgoal].add({ state: observation });
      [now.ends[subgoal], now.endingRewards[subgoal]] = [Number(terminated), reward];
    }
    // What ending the episode pays belongs to that subgoal's value, and not to the way between others.
    if (terminated && inside.length > 0) return;
    for (const subgoal of all.filter((each) => subgoals.canAim(observation, each))) {
      const arrived = Number(subgoals.isInside(nextObservation, subgoal));
      const strayed = 1 - arrived - Number(subgoals.canAim(nextObservation, subgoal));
      buffers[subgoal].add({
        observation,
        action,
        reward,
        discount: terminated ? 0 : settings.discount,
        nextObservation,
        arrived,
        strayed,
      });
    }
  }

  function drawSteps(): Parameters<typeof update>[0] {
    const drawn = buffers.map((buffer) => buffer.sample(batches, settings.batchSize));
    const joined = (name: keyof LocalSteps): NdArray =>
      ndarray(stackRows(drawn.map((batch) => batch[name].data)).data, [all.length, ...drawn[0][name].shape]);
    return Object.fromEntries(Object.keys(fields).map((name) => [name, joined(name as keyof LocalSteps)])) as Record<
      keyof LocalSteps,
      NdArray
    >;
  }

  return {
    ...together({
      learner,
      actions,
      batches,
      now: plain(now),
      buffers: together({ ...buffers } as never),
      members: together({ ...members } as never),
    }),
    act: () => [actions.integer(discreteCount(env))],
    observe(experience, { step }) {
      store(experience);
      const unvisited = buffers.findIndex(({ size }) => size === 0);
      if (unvisited >= 0 && step === settings.steps) {
        throw new InputError(
          `Random actions never came in range of the subgoal (${subgoals.centres[unvisited].join(", ")}). Move it, or raise initiationRadius or steps.`,
        );
      }
      if (unvisited < 0 && step > settings.learningStarts && step % settings.updateEvery === 0)
        recorder.update(update(drawSteps()));
    },
    weights() {
      const states = members.map((buffer) => rowsOf(buffer.gather(range(buffer.size)).state as NdArray));
      return {
        models: learner.state.online.parameters,
        ...tablesBetween(frozen, states),
        ends: ndarray(now.ends.slice()),
        endingRewards: ndarray(now.endingRewards.slice()),
      };
    },
    measure() {
      const layout = layoutOf(env.id);
      return layout ? modelAccuracy(settings, env, layout, learner.state.online.parameters) : { metrics: {} };
    },
  };
}

export const gspModels: Method = onlineMethod<ModelSettings>({
  id: "gsp-models",
  title: "GSP's subgoal models",
  settings: MODEL_SETTINGS,
  agent: modelAgent,
  // The options serve planning, and none is a policy for the task.
  policies: (_, env) => (__, random) => ({ reset: () => undefined, act: () => [random.integer(discreteCount(env))] }),
  rehearsal: (settings) => ({ ...settings, learningStarts: Math.min(settings.learningStarts, 1000) }),
});
