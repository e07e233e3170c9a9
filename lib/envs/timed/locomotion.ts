// The rules of the `timed:` MuJoCo tasks, whose observation ends with the distance travelled.
import { sum } from "../../support/numbers";
import type { TimedRules } from "./task";

function locomotion(timestep: number, controlCost: number, canFall: boolean): TimedRules {
  const isTerminal = (next: ArrayLike<number>): boolean => canFall && !(next[0] > 0.7 && Math.abs(next[1]) < 0.2);
  return {
    isTerminal,
    reward(observation, action, next, interval) {
      const speed = (next[next.length - 1] - observation[next.length - 1]) / (interval * timestep);
      return speed - controlCost * sum(Array.from(action, (torque) => torque ** 2)) + Number(canFall);
    },
  };
}

export const LOCOMOTION_RULES: ReadonlyMap<string, TimedRules> = new Map([
  ["timed:Swimmer-v5", locomotion(0.01, 1e-4, false)],
  ["timed:Hopper-v5", locomotion(0.002, 1e-3, true)],
  ["timed:HalfCheetah-v5", locomotion(0.01, 0.1, false)],
]);
