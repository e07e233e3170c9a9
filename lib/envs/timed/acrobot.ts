// Sutton's (1996) acrobot with unit masses and lengths, timed as in Du, Futoma and Doshi-Velez (2020).
import { clamp } from "../../support/numbers";
import { between, type TimedTask } from "./task";

const TICK_SECONDS = 0.2;

function slopeOf([upper, lower, upperSpeed, lowerSpeed]: readonly number[], torque: number): number[] {
  const [inertia, coupling, bend] = [3.5 + Math.cos(lower), 1.25 + 0.5 * Math.cos(lower), Math.sin(lower)];
  const lowerLoad = 4.9 * Math.sin(upper + lower);
  const upperLoad = -bend * lowerSpeed * (0.5 * lowerSpeed + upperSpeed) + 14.7 * Math.sin(upper) + lowerLoad;
  const lowerGain =
    (torque + (coupling * upperLoad) / inertia - 0.5 * upperSpeed ** 2 * bend - lowerLoad) /
    (1.25 - coupling ** 2 / inertia);
  return [upperSpeed, lowerSpeed, -(coupling * lowerGain + upperLoad) / inertia, lowerGain];
}

const wrapped = (angle: number): number => angle - 2 * Math.PI * Math.round(angle / (2 * Math.PI));

function rungeKuttaStep(state: readonly number[], torque: number, seconds: number): number[] {
  const ahead = (slope: readonly number[], share: number): number[] =>
    slopeOf(
      state.map((part, axis) => part + share * seconds * slope[axis]),
      torque,
    );
  const first = slopeOf(state, torque);
  const second = ahead(first, 0.5);
  const third = ahead(second, 0.5);
  const fourth = ahead(third, 1);
  const end = state.map(
    (part, axis) => part + (seconds / 6) * (first[axis] + 2 * (second[axis] + third[axis]) + fourth[axis]),
  );
  return [
    wrapped(end[0]),
    wrapped(end[1]),
    clamp(end[2], -4 * Math.PI, 4 * Math.PI),
    clamp(end[3], -9 * Math.PI, 9 * Math.PI),
  ];
}

const height = (angles: ArrayLike<number>): number => -Math.cos(angles[0]) - Math.cos(angles[0] + angles[1]);

/** The released code takes one step of up to a second, which is far from the true motion. `isFine` takes one a tick. */
export function timedAcrobot(isFine: boolean): TimedTask {
  return {
    id: isFine ? "timed-acrobot-fine" : "timed-acrobot",
    ...{ observationSize: 4, actions: 3, duration: 500, hasKnownIntervals: true },
    start: (random) => [0, 0, 0, 0].map(() => random.uniform(-0.1, 0.1)),
    interval: (_state, _action, random) => between(1, 5, random),
    advance(state, action, interval) {
      const steps = isFine ? interval : 1;
      let now = state;
      for (let step = 0; step < steps; step++) now = rungeKuttaStep(now, action - 1, (TICK_SECONDS * interval) / steps);
      return now;
    },
    observe: (state) => state,
    reward: (_observation, _action, next) => height(next),
    isTerminal: (next) => height(next) > 1,
  };
}
