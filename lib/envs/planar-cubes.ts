// Our own stand-in for OGBench's cubes: a point that picks up one or two in a plane, and carries them.
import { clamp, euclidean } from "../support/numbers";
import type { Action } from "./env";
import type { Dynamics } from "./native";

type Place = readonly [number, number];
/** `held` is a cube's index, or −1. */
export type CubeState = { readonly hand: Place; readonly cubes: readonly Place[]; readonly held: number };

/** The longest move along an axis, the reach of the grip, and how near a cube must lie to its target. */
export const CUBE_REACH = 0.15;
/** By the number of cubes. Each starts across from its target. */
const CUBE_TARGETS: Readonly<Record<number, readonly Place[]>> = {
  1: [[0.5, 0]],
  2: [
    [0.5, 0.5],
    [0.5, -0.5],
  ],
};

/** The third number of an action grips while it is positive. */
export function moveCubes({ hand, cubes, held: before }: CubeState, action: Action): CubeState {
  const gaps = cubes.map((cube) => euclidean(cube, hand));
  const nearest = Math.min(...gaps) <= CUBE_REACH ? gaps.indexOf(Math.min(...gaps)) : -1;
  const held = action[2] <= 0 ? -1 : before >= 0 ? before : nearest;
  const along = (axis: number): number => clamp(hand[axis] + CUBE_REACH * clamp(action[axis], -1, 1), -1, 1);
  const moved: Place = [along(0), along(1)];
  return { hand: moved, cubes: cubes.map((cube, index) => (index === held ? moved : cube)), held };
}

export const misplacedCubes = ({ cubes }: CubeState): number =>
  cubes.filter((cube, index) => euclidean(cube, CUBE_TARGETS[cubes.length][index]) > CUBE_REACH).length;

export const planarCubes = (count: number): Dynamics<CubeState> => ({
  spec: {
    id: `planar-cube-${count}`,
    observation: { shape: [2 + 3 * count], dtype: "float32" },
    action: { kind: "continuous", low: [-1, -1, -1], high: [1, 1, 1] },
    timeLimit: 50 * count,
  },
  start: ({ random }) => ({
    hand: [random.uniform(-0.8, 0.8), random.uniform(-0.8, 0.8)],
    cubes: CUBE_TARGETS[count].map(([x, y]) => [random.uniform(-0.05, 0.05) - x, random.uniform(-0.05, 0.05) + y]),
    held: -1,
  }),
  // As in OGBench, a step is paid for the state that it starts from.
  step(state, action) {
    const misplaced = misplacedCubes(state);
    return {
      state: moveCubes(state, action),
      reward: 0 - misplaced,
      terminated: misplaced === 0,
      info: { success: Number(misplaced === 0) },
    };
  },
  observe: ({ hand, cubes, held }) =>
    Float32Array.from([...hand, ...cubes.flat(), ...cubes.map((_, index) => Number(index === held))]),
});
