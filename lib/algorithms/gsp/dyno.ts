// Dyna with options (Appendix G): Q has a value for each option too, and learns it from the models' imagined jumps.
import * as tf from "@tensorflow/tfjs";
import type { EnvSpec, Observation } from "../../envs/env";
import { compose, type Network } from "../../nn/network";
import { InputError } from "../../support/errors";
import { range } from "../../support/numbers";
import { together } from "../../support/resumable";
import { ndarray, type NdArray, type NdData } from "../../tensor/ndarray";
import { rowOf, stackRows } from "../../tensor/rows";
import { dqnLearner } from "../dqn";
import { epsilonAt } from "../exploration";
import { offPolicyAgent, type OffPolicyLearner, shortWarmUp } from "../loops/off-policy";
import { onlineMethod } from "../loops/online";
import { networkPolicies } from "../loops/policies";
import type { Method, Parents } from "../method";
import { discreteCount, vectorSize } from "../spaces";
import { LEARNER_SETTINGS, type LearnerSettings, MODEL_PARENT, modelParent, recording, scaledValues } from "./learning";
import { type FrozenModels, openModels } from "./models";

interface OptionValues extends FrozenModels {
  /** The actions' values and then the options', with those out of range too low ever to be chosen. */
  readonly q: Network;
  /** Choosing an option plays its first action. */
  actionOf(choice: number, observation: Observation): number;
}

function optionValues(settings: LearnerSettings, env: EnvSpec, parents: Parents): OptionValues {
  if (settings.valueHeads > 1) throw new InputError("dyno has one value head. Leave valueHeads at 1.");
  const [models, actions] = [openModels(modelParent(parents, settings, env)), discreteCount(env)];
  const { centres, radius, initiationRadius } = models.subgoals;
  const q = compose({ body: scaledValues(settings, env, actions + centres.length) }, (parts, states: tf.Tensor) => {
    const places = tf.expandDims(tf.slice(states, [0, 0], [-1, centres[0].length]), 1);
    const away = tf.sqrt(tf.sum(tf.squaredDifference(places, tf.tensor2d(centres as number[][])), 2));
    const barred = tf.cast(tf.logicalOr(tf.lessEqual(away, radius), tf.greater(away, initiationRadius)), "float32");
    return tf.sub(
      parts.body(states),
      tf.mul(
        tf.pad(barred, [
          [0, 0],
          [actions, 0],
        ]),
        1e12,
      ),
    );
  });
  return {
    ...models,
    q,
    actionOf: (choice, observation) =>
      choice < actions ? choice : models.optionsAt(observation).action[choice - actions],
  };
}

const joined = ({ data, shape }: NdArray<NdData>, more: ArrayLike<number>, rows: number): NdArray =>
  ndarray([...data, ...Array.from(more)], [shape[0] + rows, ...shape.slice(1)]);

export const dyno: Method = onlineMethod<LearnerSettings>({
  id: "dyno",
  title: "Dyno",
  settings: LEARNER_SETTINGS,
  parents: MODEL_PARENT,
  keepsParents: true,
  agent(context, env) {
    const { settings, parents, random } = context;
    const [{ q, subgoals, optionsAt, actionOf }, actions] = [optionValues(settings, env, parents), discreteCount(env)];
    const all = range(subgoals.centres.length);
    const [dqn, choices] = [dqnLearner(settings, env, random, actions + all.length, q), random.split("options")];
    // An option is imagined to end at its subgoal's centre, with every other entry at 0.
    const arrivals = subgoals.centres.map((centre) => range(vectorSize(env)).map((axis) => centre[axis] ?? 0));
    const learner: OffPolicyLearner<"jumps"> = {
      ...dqn,
      ...together({ dqn, choices }),
      explore: (observation, clock) => [
        choices.bernoulli(epsilonAt(settings, clock))
          ? choices.integer(actions)
          : actionOf(dqn.greedy(observation, clock), observation),
      ],
      notes: {
        fields: { jumps: { shape: [3 * all.length] } },
        of({ observation, terminated }) {
          const { reward, discount, inRange } = optionsAt(observation);
          return {
            jumps: all.flatMap((subgoal) => [terminated ? 0 : inRange[subgoal], reward[subgoal], discount[subgoal]]),
          };
        },
      },
      update({ jumps, ...real }, clock) {
        const imagined = range(settings.batchSize).map((row) => {
          const [own, state] = [jumps, real.observation].map((rows) => rowOf(rows as NdArray, row));
          const usable = all.filter((subgoal) => own[3 * subgoal]);
          // With no option in range, the row repeats its real step.
          if (usable.length === 0) {
            return {
              state,
              step: [real.action, real.reward, real.discount].map(({ data }) => data[row]),
              next: rowOf(real.nextObservation as NdArray, row),
            };
          }
          const subgoal = usable[choices.integer(usable.length)];
          return {
            state,
            step: [actions + subgoal, own[3 * subgoal + 1], own[3 * subgoal + 2]],
            next: arrivals[subgoal],
          };
        });
        const column = (index: number): number[] => imagined.map(({ step }) => step[index]);
        const rows = imagined.length;
        return dqn.update(
          {
            observation: joined(real.observation, real.observation.data, rows),
            action: joined(real.action, column(0), rows),
            reward: joined(real.reward, column(1), rows),
            discount: joined(real.discount, column(2), rows),
            nextObservation: joined(real.nextObservation, stackRows(imagined.map(({ next }) => next)).data, rows),
          },
          clock,
        );
      },
    };
    return recording(offPolicyAgent(context, env, learner), context, env, q);
  },
  policies(settings, env, parents) {
    const { q, actionOf } = optionValues(settings, env, parents);
    const choosers = networkPolicies(env, "values", (values, state) => tf.argMax(q.apply(values, state), -1));
    return (weights, random) => {
      const chooser = choosers(weights, random);
      return { reset: () => undefined, act: (observation) => [actionOf(chooser.act(observation)[0], observation)] };
    };
  },
  rehearsal: shortWarmUp,
});
