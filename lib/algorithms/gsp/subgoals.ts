// The subgoals that GSP is given: balls around points in the first few entries of an observation.
import type { EnvSpec } from "../../envs/env";
import { layoutOf } from "../../envs/pinball/layouts";
import { InputError } from "../../support/errors";
import { euclidean, range } from "../../support/numbers";
import { count, optionalPositive, optionalReals, type ValuesOf } from "../settings";
import { vectorSize } from "../spaces";

export const SUBGOAL_SETTINGS = {
  subgoals: optionalReals("The subgoals' centres, one after another. PinBall has its own, and its own radii"),
  subgoalAxes: count(2, "The leading entries of an observation that place it among the subgoals"),
  subgoalRadius: optionalPositive(null, "A state this near to a centre is inside that subgoal"),
  initiationRadius: optionalPositive(null, "From this near, a subgoal can be aimed for"),
};
export type SubgoalSettings = ValuesOf<typeof SUBGOAL_SETTINGS>;

export interface Subgoals {
  readonly centres: readonly (readonly number[])[];
  readonly radius: number;
  readonly initiationRadius: number;
  /** m(s, g) */
  isInside(state: ArrayLike<number>, subgoal: number): boolean;
  /** d(s, g). A state cannot aim for the subgoal that it is in. */
  canAim(state: ArrayLike<number>, subgoal: number): boolean;
}

export function subgoalsOf(settings: SubgoalSettings, env: EnvSpec): Subgoals {
  const [layout, { subgoals: listed, subgoalAxes: axes }] = [layoutOf(env.id), settings];
  if (listed.length % axes !== 0 || axes > vectorSize(env)) {
    throw new InputError(
      `subgoals must list points of subgoalAxes = ${axes} numbers, at most an observation's ${vectorSize(env)}.`,
    );
  }
  const given = range(listed.length / axes).map((index) => listed.slice(index * axes, (index + 1) * axes));
  const centres = given.length > 0 ? given : layout?.subgoals;
  const radius = settings.subgoalRadius ?? layout?.subgoalRadius;
  const initiationRadius = settings.initiationRadius ?? layout?.initiationRadius;
  if (!centres || !radius || !initiationRadius) {
    throw new InputError(`${env.id} has no subgoals of its own. Set subgoals, subgoalRadius and initiationRadius.`);
  }
  if (initiationRadius <= radius) throw new InputError(`initiationRadius must exceed subgoalRadius, ${radius}.`);
  return {
    ...{ centres, radius, initiationRadius },
    isInside: (state, subgoal) => euclidean(centres[subgoal], state) <= radius,
    canAim(state, subgoal) {
      const away = euclidean(centres[subgoal], state);
      return away > radius && away <= initiationRadius;
    },
  };
}
