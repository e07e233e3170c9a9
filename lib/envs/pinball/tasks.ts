// PinBall as Lo et al. (2022) play it. Entering the goal is an ordinary step; the next one pays, and ends the episode.
import { euclidean } from "../../support/numbers";
import type { Random } from "../../tensor/random";
import type { Dynamics } from "../native";
import { type Layout, LAYOUTS } from "./layouts";
import { type Ball, pinballTable, type Table } from "./physics";

const [STEP_REWARD, GOAL_REWARD] = [-5, 10_000];

/** Anywhere at any speed, or one time in a hundred nearly at rest on a subgoal (Appendix E). */
function scatter({ subgoals }: Layout, table: Table, random: Random): Ball {
  const nudge = (): number => random.uniform(-0.01, 0.01);
  if (random.bernoulli(0.01)) {
    const [x, y] = subgoals[random.integer(subgoals.length)];
    return [x + nudge(), y + nudge(), nudge(), nudge()];
  }
  for (;;) {
    const [x, y] = [random.uniform(), random.uniform()];
    if (table.isFree([x, y])) return [x, y, random.uniform(-1, 1), random.uniform(-1, 1)];
  }
}

const TIME_LIMITS = { "": 1000, "-endless": undefined, "-scattered": 20 };

export const PINBALL_TASKS: readonly Dynamics<Ball>[] = Object.entries(LAYOUTS).flatMap(([name, layout]) => {
  const table = pinballTable(layout);
  return Object.entries(TIME_LIMITS).map(([form, timeLimit]): Dynamics<Ball> => ({
    spec: {
      id: `pinball-${name}${form}`,
      observation: { shape: [4], dtype: "float32" },
      action: { kind: "discrete", count: 5 },
      ...(timeLimit && { timeLimit }),
    },
    start: ({ random }) => (form === "-scattered" ? scatter(layout, table, random) : [...layout.start, 0, 0]),
    step: (ball, action) =>
      euclidean(layout.subgoals[layout.goal], ball) <= layout.subgoalRadius
        ? { state: ball, reward: GOAL_REWARD, terminated: true }
        : { state: table.roll(ball, action[0]), reward: STEP_REWARD, terminated: false },
    observe: (ball) => Float32Array.from(ball),
  }));
});
