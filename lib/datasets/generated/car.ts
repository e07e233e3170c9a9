// The four kinds of driving in the car dataset of Chen et al. (2023), as their repository generates them.
import { carDynamics, ROAD_END } from "../../envs/car";
import { clamp } from "../../support/numbers";
import type { Random } from "../../tensor/random";
import type { Episode } from "../episodes";
import { episodesUntil, playScripted } from "./scripted";

/** Each plays one episode. The last two carry their previous action over into the next. */
export function carDrivers(random: Random): Record<"steady" | "aimless" | "fickle" | "drifting", () => Episode> {
  const drive = (startSpread: number, throttle: () => number): Episode =>
    playScripted(carDynamics(startSpread), () => [throttle()], random);
  const side = (): number => (random.bernoulli(0.5) ? 1 : -1);
  let [direction, previous] = [side(), 0];
  return {
    steady() {
      const chosen = side();
      return drive(5, () => 0.95 * chosen + random.uniform(-0.05, 0.05));
    },
    aimless: () => drive(5, () => random.uniform(-1, 1)),
    fickle: () => drive(2.5, () => (direction *= random.bernoulli(0.1) ? -1 : 1) * random.uniform(0.7, 1)),
    drifting: () => drive(9, () => (previous = clamp(previous + 0.5 * random.normal(), -1, 1))),
  };
}

export function carBothSides(random: Random, rowsOfEachKind: number): Episode[] {
  return Object.values(carDrivers(random)).flatMap((play) => episodesUntil(rowsOfEachKind, play));
}

/** Without the episodes that reach the left end. */
export function carSingleSide(random: Random, rowsOfEachKind: number): Episode[] {
  return carBothSides(random, rowsOfEachKind).filter(
    ({ observations }) => observations[observations.length - 1][0] >= -ROAD_END,
  );
}
