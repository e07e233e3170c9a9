// When the benchmarks' episodes end, as bounds on an observation, for methods that must end imagined ones too.
import { sizeOf } from "../tensor/ndarray";
import type { EnvSpec } from "./env";

/** An episode goes on while every entry lies strictly between its bounds. */
export type HealthyRange = Readonly<Record<"low" | "high", readonly number[]>>;

type Bounds = readonly [number, number];

/** Bounds on the first entries, and on all the others. From Gymnasium's descriptions of its tasks. */
const RULES: Readonly<Record<string, { readonly first: readonly Bounds[]; readonly others: number }>> = {
  Hopper: {
    first: [
      [0.7, Infinity],
      [-0.2, 0.2],
    ],
    others: 100,
  },
  Walker2d: {
    first: [
      [0.8, 2],
      [-1, 1],
    ],
    others: Infinity,
  },
  Ant: { first: [[0.2, 1]], others: Infinity },
  Humanoid: { first: [[1, 2]], others: Infinity },
};

/** Undefined for a task whose rule is not known here, which includes one whose arguments may have changed it. */
export function healthyRange({ id, observation }: EnvSpec): HealthyRange | "always" | undefined {
  if (/^(dmc:(?!lqr)|gym:(HalfCheetah|Swimmer|Pendulum)-v\d|pendulum$)/.test(id)) return "always";
  const name = /^gym:(\w+)-v[45](,include_\w+=\w+)*$/.exec(id)?.[1] ?? "";
  if (!Object.hasOwn(RULES, name)) return undefined;
  const { first, others } = RULES[name];
  const bounds = Array.from({ length: sizeOf(observation.shape) }, (_, at) => first[at] ?? [-others, others]);
  return { low: bounds.map(([low]) => low), high: bounds.map(([, high]) => high) };
}
