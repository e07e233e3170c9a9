import type { FutureQuery } from "../algorithms/method";
import { continuousSize, toUnitRange, vectorSize } from "../algorithms/spaces";
import { InputError } from "../support/errors";
import { Random } from "../tensor/random";
import { copiesOf, rowsOf } from "../tensor/rows";
import { methodNamed } from "./plugins";
import { findPolicy, openAgent, type SavedPolicy } from "./policy";

const MOST_FUTURES = 1_000_000;

export interface FutureOptions extends Pick<FutureQuery, "goal" | "discount" | "index"> {
  readonly observation: ArrayLike<number>;
  /** The first action, in the task's units. */
  readonly action: ArrayLike<number>;
  readonly count: number;
  /** 0 if left out. */
  readonly seed?: number;
}

/** States from the discounted future that a trained model predicts, in the task's units. */
export function sampleFutures(model: SavedPolicy | string, options: FutureOptions): number[][] {
  const agent = openAgent(typeof model === "string" ? findPolicy(model) : model);
  const [method, { env }] = [methodNamed(agent.method), agent];
  if (!method.futures) throw new InputError(`${method.id} does not model future states.`);
  const { observation, action, count, seed = 0, ...aim } = options;
  if (!(Number.isInteger(count) && count >= 1 && count <= MOST_FUTURES)) {
    throw new InputError(`count must be a whole number from 1 to ${MOST_FUTURES}, not ${count}.`);
  }
  const given = [
    ["observation", observation, vectorSize(env)],
    ["action", action, continuousSize(env)],
    ["goal", aim.goal ?? observation, vectorSize(env)],
  ] as const;
  for (const [name, values, size] of given) {
    if (values?.length !== size || !Array.from(values).every(Number.isFinite))
      throw new InputError(`${name} must be ${size} finite numbers for this model.`);
  }
  const unused = Object.entries(aim).find(
    ([name, value]) => value !== undefined && !method.futures?.takes.includes(name),
  );
  if (unused) throw new InputError(`${method.id} takes no ${unused[0]}. Leave it out.`);
  const query = {
    ...aim,
    observations: copiesOf(observation, count),
    actions: copiesOf(toUnitRange(env.action, Float32Array.from(action)), count),
  };
  return rowsOf(method.futures.sample(agent, query, Random.fromSeed(seed).split("futures"))).map((row) =>
    Array.from(row),
  );
}
