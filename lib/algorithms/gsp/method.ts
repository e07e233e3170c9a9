// GSP as an agent: the library's Double DQN, whose replayed steps are mixed with the subgoals' values.
import type { EnvSpec } from "../../envs/env";
import { layoutOf } from "../../envs/pinball/layouts";
import { trainable } from "../../nn/adam";
import { toDecimals } from "../../support/numbers";
import { plain, together } from "../../support/resumable";
import { ndarray, type NdArray } from "../../tensor/ndarray";
import { rowOf } from "../../tensor/rows";
import { type DqnLearner, dqnLearner, dqnPolicies } from "../dqn";
import { offPolicyAgent, type OffPolicyLearner, shortWarmUp } from "../loops/off-policy";
import { type OnlineAgent, onlineMethod } from "../loops/online";
import type { Method, Parent, TrainingContext } from "../method";
import { optionalParent, picked } from "../parents";
import { fraction, real, type ValuesOf } from "../settings";
import { discreteCount } from "../spaces";
import { LEARNER_SETTINGS, MODEL_PARENT, modelParent, recording, scaledValues } from "./learning";
import { restingBalls } from "./measure";
import { openModels } from "./models";
import { mixedStep, type Options, planSubgoals, project } from "./planning";

const GSP_SETTINGS = {
  ...LEARNER_SETTINGS,
  mix: fraction(0.1, "β, the weight of the subgoals' value in the target. 0 is DDQN and needs no models; 1 is LAVI"),
  bonus: real(0, "Added to each subgoal's value until this run has visited it", 0),
};
type GspSettings = ValuesOf<typeof GSP_SETTINGS>;

type Note = "optionReward" | "optionDiscount" | "inRange";

function planningAgent(
  context: TrainingContext<GspSettings>,
  env: EnvSpec,
  dqn: DqnLearner,
  earlier?: Parent,
): OnlineAgent {
  const { settings, parents } = context;
  const parent = modelParent(parents, settings, env);
  const { subgoals, between, optionsAt } = openModels(parent);
  const known = earlier?.weights.ends?.data.length === between.length ? earlier.weights : parent.weights;
  const now = {
    endings: Array.from(known.ends.data, (ends, subgoal) => (ends ? known.endingRewards.data[subgoal] : NaN)),
    bonuses: between.map(() => settings.bonus),
    values: [0],
  };
  const plan = (): void => void (now.values = planSubgoals(between, now.endings, now.bonuses));
  plan();

  /** A step from inside a subgoal shows whether the episode ends there, as it may since the goal moved. */
  function visit(subgoal: number, ending: number): void {
    if (now.bonuses[subgoal] === 0 && Object.is(now.endings[subgoal], ending)) return;
    [now.endings, now.bonuses] = [now.endings.with(subgoal, ending), now.bonuses.with(subgoal, 0)];
    plan();
  }

  /** Inside a subgoal that ends the episode, no other can be reached. */
  const endsAt = (state: ArrayLike<number>): boolean =>
    now.endings.some((ending, subgoal) => !Number.isNaN(ending) && subgoals.isInside(state, subgoal));
  const subgoalValue = (state: ArrayLike<number>, options: Options): number | undefined =>
    endsAt(state) ? undefined : project(options, now.values);

  const perSubgoal = { shape: [between.length] };
  const learner: OffPolicyLearner<Note> = {
    ...dqn,
    ...together({ dqn, now: plain(now) }),
    // The models are frozen, so each state needs asking only once. ṽ may change, so it is applied on replay.
    notes: {
      fields: { optionReward: perSubgoal, optionDiscount: perSubgoal, inRange: perSubgoal },
      of({ observation, reward, terminated, nextObservation }) {
        between.forEach(
          (_, subgoal) => subgoals.isInside(observation, subgoal) && visit(subgoal, terminated ? reward : NaN),
        );
        const options = optionsAt(nextObservation);
        return { optionReward: options.reward, optionDiscount: options.discount, inRange: options.inRange };
      },
    },
    update({ optionReward, optionDiscount, inRange, ...batch }, clock) {
      const [rewards, discounts] = [batch.reward.data, batch.discount.data];
      for (let row = 0; row < rewards.length; row++) {
        const [reward, discount, usable, state] = [optionReward, optionDiscount, inRange, batch.nextObservation].map(
          (rows) => rowOf(rows as NdArray, row),
        );
        const value = subgoalValue(state, { reward, discount, inRange: usable });
        [rewards[row], discounts[row]] = mixedStep(rewards[row], discounts[row], settings.mix, value);
      }
      return dqn.update(batch, clock);
    },
    weights: () => ({
      ...dqn.weights(),
      ends: ndarray(now.endings.map((ending) => Number(!Number.isNaN(ending)))),
      endingRewards: ndarray(now.endings.map((ending) => ending || 0)),
    }),
  };
  const layout = layoutOf(env.id);
  const projected = (): number[] =>
    (layout ? restingBalls(layout) : []).map((ball) => subgoalValue(ball, optionsAt(ball)) ?? NaN);
  return {
    ...offPolicyAgent(context, env, learner),
    samples: () => ({
      subgoalValues: now.values,
      ...(settings.mapSteps.length > 0 && { projected: toDecimals(projected(), 0) }),
    }),
  };
}

export const gsp: Method = onlineMethod<GspSettings>({
  id: "gsp",
  title: "GSP",
  settings: GSP_SETTINGS,
  parents: { ...MODEL_PARENT, earlier: "A run of gsp to go on from with an empty buffer, as when the goal has moved" },
  agent(context, env) {
    const { settings, parents, random } = context;
    const q = scaledValues(settings, env);
    const dqn = dqnLearner(settings, env, random, discreteCount(env), q);
    const earlier = optionalParent(parents, "earlier", env, {
      methods: ["gsp"],
      settings: picked(settings, ["hidden", "valueHeads", "valueScale", "inputShift", "inputScale"]),
    });
    if (earlier) dqn.learner.state = { values: trainable(earlier.weights.values), target: earlier.weights.values };
    const agent =
      settings.mix === 0 && !parents.models
        ? offPolicyAgent(context, env, dqn)
        : planningAgent(context, env, dqn, earlier);
    return recording(agent, context, env, q);
  },
  policies: (settings, env) => dqnPolicies(settings, env, discreteCount(env), scaledValues(settings, env)),
  rehearsal: shortWarmUp,
});
