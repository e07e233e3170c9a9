// Generalised policy improvement (Barreto et al., 2017) with a model of each policy's future: TD-Flow's Eq. (14).
import type { EnvSpec } from "../../envs/env";
import { InputError } from "../../support/errors";
import { sum } from "../../support/numbers";
import { argmax, type NdArray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import { copiesOf, groupMeans, repeatRows, rowOf, rowsOf, stackRows } from "../../tensor/rows";
import { KNOWN_TASKS } from "../../envs/known";
import { taskEmbedding } from "../fb";
import { type Planner, PLANNING_SETTINGS, planningMethod } from "../loops/planning";
import type { Method, Parents } from "../method";
import { requiredParent } from "../parents";
import { REWARD_PARENT, type StateRewards, stateRewards } from "../reward-model";
import { choice, count, positive, type ValuesOf, withDefaults } from "../settings";
import { requireFixedGoal, toTaskUnits } from "../spaces";
import { trueFutures } from "./batches";
import { HORIZON_MODELS, openHorizonModel } from "./methods";
import type { HorizonModel, Origins } from "./model";
import type { PolicyFamily } from "./policies";

const GPI_SETTINGS = {
  ...withDefaults(PLANNING_SETTINGS, { steps: 100 }),
  candidates: count(256, "Policies to choose among, the task's own included; 1 just follows that", 1, 65_536),
  futures: count(128, "Sampled futures that value each", 1, 65_536),
  proposal: choice(
    ["training", "uniform", "local"],
    "training",
    "Draw the others as in training, uniformly, or near the task's own",
  ),
  localSpread: positive(0.5, "A local proposal moves each entry of w by up to this"),
  valuation: choice(
    ["model", "rollouts", "forward"],
    "model",
    "Value by the model, by true rollouts, or by FB's own F",
  ),
};
export type GpiSettings = ValuesOf<typeof GPI_SETTINGS>;

/** Eq. (1): Q = E[r(X)] / (1 − γ), over `futures` samples for each origin. */
export function sampledValues(
  model: HorizonModel,
  rewards: StateRewards,
  origins: Origins,
  { futures, discount }: { futures: number; discount: number },
  random: Random,
): number[] {
  const [observations, actions, indices] = [origins.observations, origins.actions, origins.indices].map((rows) =>
    repeatRows(rows, futures),
  );
  return groupMeans(rewards(model.sample({ observations, actions, indices }, random)), futures).map(
    (mean) => mean / (1 - discount),
  );
}

/** The task itself in place of a model, as a ceiling. */
function trueModel(env: EnvSpec, family: PolicyFamily, discount: number): HorizonModel {
  const known = KNOWN_TASKS.get(env.id);
  if (!known) throw new InputError(`valuation=rollouts needs a task whose rules are known, and ${env.id} is none.`);
  return {
    sample({ observations, actions, indices }, random) {
      const states = stackRows(rowsOf(observations).map((state, row) => known.next(state, rowOf(actions, row))));
      return trueFutures(known, family, { states, indices }, discount, random);
    },
  };
}

function propose(
  { candidates, proposal, localSpread }: GpiSettings,
  family: PolicyFamily,
  own: Float32Array,
  random: Random,
): NdArray {
  const nearby = (): Float32Array => {
    const moved = own.map((value) => value + random.uniform(-localSpread, localSpread));
    return family.values ? taskEmbedding(stackRows([moved]), [1]) : moved;
  };
  const indices =
    proposal === "local"
      ? stackRows(Array.from({ length: candidates }, nearby))
      : family.draw(candidates, random, proposal === "uniform");
  indices.data.set(own);
  return indices;
}

function gpiPlanner(settings: GpiSettings, env: EnvSpec, parents: Parents): Planner {
  requireFixedGoal(env);
  const parent = requiredParent(parents, "model", env, { methods: HORIZON_MODELS });
  const [{ model: learned, family }, rewards] = [openHorizonModel(parent), stateRewards(env, parents)];
  if (!family || family.indexSize === 0) {
    throw new InputError(
      'The parent "model" knows one policy, so there is nothing to choose. Train it on an fb parent, or with script=reach.',
    );
  }
  if (!rewards)
    throw new InputError(
      `The reward of a state of ${env.id} is not known. Train a reward-model, and add --parent reward=DIR.`,
    );
  if (settings.valuation === "forward" && !family.values)
    throw new InputError("valuation=forward needs a model that was trained on an fb parent.");
  const discount = parent.settings.discount as number;
  const model = settings.valuation === "rollouts" ? trueModel(env, family, discount) : learned;
  const own = family.taskIndex(env, rewards);

  return (observation, _, random) => {
    const [observations, indices] = [
      copiesOf(observation, settings.candidates),
      propose(settings, family, own, random),
    ];
    const actions = family.act(observations, indices, random);
    const values =
      settings.valuation === "forward" && family.values
        ? family.values(observations, actions, indices, own)
        : sampledValues(model, rewards, { observations, actions, indices }, { ...settings, discount }, random);
    const best = argmax(values);
    const chosen = stackRows([rowOf(indices, best)]);
    return {
      action: toTaskUnits(env.action, rowOf(actions, best)),
      follow: (later) => toTaskUnits(env.action, family.act(stackRows([later]), chosen, random).data),
      diagnostics: { meanValue: sum(values) / values.length, keepsOwnPolicy: Number(best === 0) },
    };
  };
}

export const gpi: Method = planningMethod<GpiSettings>({
  id: "gpi",
  title: "Generalised policy improvement",
  settings: GPI_SETTINGS,
  parents: { model: "a td-flow model of a family of policies", ...REWARD_PARENT },
  planner: gpiPlanner,
});
