import type { Action } from "../../envs/env";
import type { Dynamics } from "../../envs/native";
import type { Snapshot } from "../../support/snapshot";
import type { Random } from "../../tensor/random";
import type { Episode } from "../episodes";

/** Plays one episode of a native task with a controller that sees its true state. */
export function playScripted<State extends Snapshot>(
  dynamics: Dynamics<State>,
  control: (state: State) => Action,
  random: Random,
  stops: (state: State, steps: number) => boolean = () => false,
): Episode {
  let state = dynamics.start({ seed: 0, random, options: {} });
  const [observations, actions, rewards] = [[dynamics.observe(state)], [] as Action[], [] as number[]];
  for (;;) {
    const action = control(state);
    const move = dynamics.step(state, action, random);
    state = move.state;
    observations.push(dynamics.observe(state));
    actions.push(action);
    rewards.push(move.reward);
    if (move.terminated || actions.length === dynamics.spec.timeLimit || stops(state, actions.length)) {
      return { observations, actions, rewards, terminated: move.terminated };
    }
  }
}

/** Whole episodes, until they hold at least `rows` transitions. */
export function episodesUntil(rows: number, play: () => Episode): Episode[] {
  const episodes: Episode[] = [];
  for (let total = 0; total < rows; total += episodes[episodes.length - 1].actions.length) episodes.push(play());
  return episodes;
}
