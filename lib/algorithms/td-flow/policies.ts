// The policy, or the family of policies π_w, whose futures a model learns.
import type * as tf from "@tensorflow/tfjs";
import { freePosition } from "../../datasets/generated/point-mass";
import type { EnvSpec } from "../../envs/env";
import { clockwise, LOOP_SIZE, REACH_TARGETS } from "../../envs/point-mass";
import { InputError } from "../../support/errors";
import { range } from "../../support/numbers";
import { jit } from "../../tensor/jit";
import { ndarray, type NdArray, zeros } from "../../tensor/ndarray";
import { Random } from "../../tensor/random";
import { inChunks, rowOf, rowsOf, stackRows } from "../../tensor/rows";
import { fbNetworks, type FbSettings, taskEmbedding, taskValues } from "../fb";
import { fromAgentUnits, toAgentUnits } from "../loops/units";
import type { Parent, Parents } from "../method";
import { optionalParent } from "../parents";
import type { StateRewards } from "../reward-model";
import { clipToUnit, toUnitRange } from "../spaces";

export const SCRIPTS = ["none", "loop", "reach"] as const;

export interface PolicyFamily {
  /** The length of w, which is 0 for a single policy. */
  readonly indexSize: number;
  /** [count, indexSize] as in training, or uniformly where that differs. */
  draw(count: number, random: Random, uniformly?: boolean): NdArray;
  /** Actions [B, A] within ±1, from the task's observations [B, S] and each row's w. */
  act(observations: NdArray, indices: NdArray, random: Random): NdArray;
  /** The same for one row, where that is quicker than a batch of one. */
  actAt?(observation: ArrayLike<number>, index: ArrayLike<number>): readonly number[];
  /** The w that is meant for this task. */
  taskIndex(env: EnvSpec, rewards: StateRewards): Float32Array;
  /** FB's own estimate [B] of each π_w's value on the task with the embedding `task`. */
  values?(observations: NdArray, actions: NdArray, indices: NdArray, task: Float32Array): Float32Array;
}

const SINGLE = { indexSize: 0, draw: (count: number) => zeros([count, 0]), taskIndex: () => new Float32Array(0) };

function scripted(actAt: NonNullable<PolicyFamily["actAt"]>): Pick<PolicyFamily, "act" | "actAt"> {
  return {
    actAt,
    act: (observations, indices) =>
      stackRows(rowsOf(observations).map((state, row) => actAt(state, rowOf(indices, row)))),
  };
}

/** Steers the point mass clockwise, and back to the diamond if it is off it. */
export function loopAction(state: ArrayLike<number>): number[] {
  const offset = Math.abs(state[0]) + Math.abs(state[1]) - LOOP_SIZE;
  const [signX, signY] = clockwise(state[0], state[1]);
  return [
    clipToUnit(0.8 * signX - 20 * offset * Math.sign(state[0])),
    clipToUnit(0.8 * signY - 20 * offset * Math.sign(state[1])),
  ];
}

/** About the deviation of a uniform position, so that w is as large as the network's other inputs. */
const POINT_SCALE = 0.17;

/** π_w pulls the point mass straight towards the point w, whatever walls lie between. */
const REACHING: PolicyFamily = {
  indexSize: 2,
  draw: (count, random) => stackRows(range(count).map(() => freePosition(random).map((value) => value / POINT_SCALE))),
  ...scripted((state, point) => [
    clipToUnit(20 * (POINT_SCALE * point[0] - state[0]) - 4 * state[2]),
    clipToUnit(20 * (POINT_SCALE * point[1] - state[1]) - 4 * state[3]),
  ]),
  taskIndex({ id }) {
    const target = REACH_TARGETS.get(id);
    if (!target)
      throw new InputError(`The reach policies serve ${[...REACH_TARGETS.keys()].join(", ")}, and not ${id}.`);
    return Float32Array.from(target, (value) => value / POINT_SCALE);
  },
};

function forwardBackward({ settings, env, weights }: Parent): PolicyFamily {
  const { embeddingSize: size, goalShare } = settings as FbSettings;
  const networks = fbNetworks(settings as FbSettings, env);
  const [act, embed] = [jit(networks.actor.apply), jit(networks.backward.apply)];
  const values = jit(
    (parameters: tf.Tensor, input: Record<"observation" | "action" | "task", tf.Tensor>, task: tf.Tensor) =>
      taskValues(networks.forward.apply(parameters, input), task),
  );
  const embeddings = inChunks([weights.states], (chunk) => embed(weights.backward, chunk));
  return {
    indexSize: size,
    draw: (count, random, uniformly = false) =>
      stackRows(
        range(count).map(() =>
          !uniformly && random.bernoulli(goalShare)
            ? rowOf(embeddings, random.integer(embeddings.shape[0]))
            : taskEmbedding(random.normals([1, size]), [1]),
        ),
      ),
    act: (observations, task) => act(weights.actor, { observation: toAgentUnits(observations, weights), task }),
    taskIndex: (_, rewards) => taskEmbedding(embeddings, rewards(fromAgentUnits(weights.states, weights))),
    values: (observations, action, indices, task) =>
      values(
        weights.forward,
        { observation: toAgentUnits(observations, weights), action, task: indices },
        ndarray(task),
      ).data,
  };
}

/** Any saved policy, asked afresh at each state. Its own noise, if it has any, is drawn from the caller's stream. */
function saved(parent: Parent): PolicyFamily {
  const policies = new WeakMap<Random, ReturnType<Parent["policy"]>>();
  const act: PolicyFamily["act"] = (observations, _, random) => {
    const policy = policies.get(random) ?? parent.policy(random);
    policies.set(random, policy);
    return stackRows(
      rowsOf(observations).map((observation) => {
        policy.reset();
        return toUnitRange(parent.env.action, policy.act(observation));
      }),
    );
  };
  return { ...SINGLE, act };
}

/** The parent `policy` or the script. With neither, a model learns the future of whatever policy made its data. */
export function policyFamily(
  script: (typeof SCRIPTS)[number],
  env: EnvSpec,
  parents: Parents,
): PolicyFamily | undefined {
  const parent = optionalParent(parents, "policy", env);
  if (parent && script !== "none")
    throw new InputError(`There is both a parent "policy" and script=${script}. Give one.`);
  if (parent?.method === "fb") return forwardBackward(parent);
  if (parent) {
    const family = saved(parent);
    // A model or a policy that needs a goal refuses here.
    parent.policy(Random.fromSeed(0)).act(zeros(env.observation.shape).data);
    return family;
  }
  if (script === "none") return undefined;
  if (!env.id.startsWith("point-mass-"))
    throw new InputError(`script=${script} steers the point-mass tasks, and not ${env.id}.`);
  return script === "reach" ? REACHING : { ...SINGLE, ...scripted(loopAction) };
}
