// GSP's models and values over a grid of places on a PinBall table, with the ball at rest.
import type { EnvSpec } from "../../envs/env";
import type { Layout } from "../../envs/pinball/layouts";
import { type Ball, pinballTable } from "../../envs/pinball/physics";
import { euclidean, median, range, toDecimals } from "../../support/numbers";
import { ndarray, type NdArray } from "../../tensor/ndarray";
import type { Outcome } from "../method";
import { compiledQuery, type ModelSettings } from "./models";
import { subgoalsOf } from "./subgoals";

const MAP_SIDE = 20;

/** Row after row from the top, leaving out the places where the ball does not fit. */
export function restingBalls(layout: Layout): Ball[] {
  const table = pinballTable(layout);
  return range(MAP_SIDE ** 2)
    .map((cell): Ball => [((cell % MAP_SIDE) + 0.5) / MAP_SIDE, (Math.floor(cell / MAP_SIDE) + 0.5) / MAP_SIDE, 0, 0])
    .filter(([x, y]) => table.isFree([x, y]));
}

export const [NEAR, FAR] = [0.15, 0.3];
const LONGEST_OPTION = 200;

/** Each option is played from every place in range. Its true Γ is 0 if it leaves the range, or never arrives. */
export function modelAccuracy(settings: ModelSettings, env: EnvSpec, layout: Layout, parameters: NdArray): Outcome {
  const [subgoals, table, places] = [subgoalsOf(settings, env), pinballTable(layout), restingBalls(layout)];
  const query = compiledQuery(settings, env);
  const trips = subgoals.centres.flatMap((centre, subgoal) =>
    places.map((ball) => ({
      subgoal,
      ball,
      away: euclidean(centre, ball),
      counts: subgoals.canAim(ball, subgoal),
      played: 0,
    })),
  );
  const ask = (): ReturnType<typeof query> =>
    query(
      parameters,
      ndarray(
        trips.flatMap(({ ball }) => ball),
        [subgoals.centres.length, places.length, 4],
      ),
    );
  const predicted = ask().discount.data.slice();
  let rolling = range(trips.length).filter((index) => trips[index].counts);
  for (let step = 1; step <= LONGEST_OPTION && rolling.length > 0; step++) {
    const { action } = ask();
    rolling = rolling.filter((index) => {
      const trip = trips[index];
      trip.ball = table.roll(trip.ball, action.data[index]);
      if (subgoals.isInside(trip.ball, trip.subgoal)) trip.played = settings.discount ** step;
      return subgoals.canAim(trip.ball, trip.subgoal);
    });
  }
  const judged = trips.map((trip, index) => ({ ...trip, predicted: predicted[index] })).filter(({ counts }) => counts);
  const errorWhere = (isChosen: (away: number) => boolean): number =>
    median(judged.filter(({ away }) => isChosen(away)).map((trip) => Math.abs(trip.predicted - trip.played)));
  return {
    metrics: {
      nearError: errorWhere((away) => away <= NEAR),
      farError: errorWhere((away) => away > FAR),
      arrivals: judged.filter(({ played }) => played > 0).length / judged.length,
    },
    // In the order of the subgoals, and of the places that have each in range.
    samples: {
      predicted: toDecimals(
        judged.map((trip) => trip.predicted),
        2,
      ),
      played: toDecimals(
        judged.map(({ played }) => played),
        2,
      ),
    },
  };
}
