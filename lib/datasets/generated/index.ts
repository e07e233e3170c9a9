// The datasets that code makes, each from a fixed seed.
import { HOLD } from "../../envs/ball-maze";
import { Random } from "../../tensor/random";
import type { Dataset } from "../dataset";
import { datasetFromEpisodes, type Episode } from "../episodes";
import { Recording } from "../recording";
import { ballMazeTrips } from "./ball-maze";
import { CLUSTER_BANDITS, clusterPulls, fourModesPull, type Pull, twoPeaksPull } from "./bandits";
import { carBothSides, carSingleSide } from "./car";
import { cornerTrips } from "./corners";
import { ENERGY_SETS } from "./energy-sets";
import { fineGridTrips } from "./fine-grid";
import { mazeStitch } from "./maze";
import { cubePlay } from "./planar-cubes";
import { pointMassUniform } from "./point-mass";
import { runnerMedium, runnerMediumExpert, runnerMediumReplay } from "./runner";

export interface GeneratedDataset {
  /** Raise it whenever `generate` would give other data: stored runs are keyed by it. */
  readonly version: number;
  generate(): Dataset;
}

type Entry = [string, GeneratedDataset];

/** Datasets are read-only, so a process makes each one once. */
function entry(name: string, version: number, make: (random: Random) => Dataset): Entry {
  let made: Dataset | undefined;
  return [name, { version, generate: () => (made ??= make(Random.fromSeed(0))) }];
}

function episodic(name: string, version: number, play: (random: Random) => Episode[]): Entry {
  return entry(name, version, (random) => datasetFromEpisodes(name, play(random)));
}

/** Episodes of one step, all from the one state 0. */
function banditDataset(name: string, rows: number, pull: (row: number) => Pull): Dataset {
  const recording = new Recording({
    format: "generated",
    rows,
    observationShape: [1],
    byteObservations: false,
    actionSize: 2,
    integerActions: false,
    hasRewards: true,
    explicitNext: false,
  });
  for (let row = 0; row < rows; row++) {
    const { action, reward } = pull(row);
    recording.actions.set(action, 2 * row);
    recording.rewards[row] = reward;
  }
  recording.terminated.fill(1);
  recording.ends.fill(1);
  return recording.finish(name);
}

export const GENERATED_DATASETS: ReadonlyMap<string, GeneratedDataset> = new Map([
  episodic("runner-medium", 1, runnerMedium),
  episodic("runner-medium-replay", 1, runnerMediumReplay),
  episodic("runner-medium-expert", 1, runnerMediumExpert),
  episodic("maze-stitch", 1, mazeStitch),
  episodic("car-both-sides", 1, (random) => carBothSides(random, 250_000)),
  episodic("car-single-side", 1, (random) => carSingleSide(random, 250_000)),
  episodic("car-both-sides-small", 1, (random) => carBothSides(random, 25_000)),
  episodic("car-single-side-small", 1, (random) => carSingleSide(random, 25_000)),
  entry("point-mass-uniform", 1, (random) => pointMassUniform("point-mass-uniform", random)),
  episodic("ball-maze-trips", 1, (random) =>
    ballMazeTrips("medium", { episodes: 500, steps: 200, hold: HOLD }, random),
  ),
  episodic("ball-maze-large-trips", 1, (random) =>
    ballMazeTrips("large", { episodes: 500, steps: 200, hold: HOLD }, random),
  ),
  entry("corners-unlabelled", 1, (random) => cornerTrips("corners-unlabelled", 1000, false, random)),
  entry("corners-labelled", 1, (random) => cornerTrips("corners-labelled", 200, true, random.split("labelled"))),
  episodic("pointmaze-large-regenerated", 1, (random) =>
    ballMazeTrips("large", { episodes: 1000, steps: 1000, hold: 1 }, random),
  ),
  episodic("fine-grid-trips", 1, fineGridTrips),
  ...[1, 2].map((count) =>
    entry(`planar-cube-${count}-play`, 1, (random) => cubePlay(`planar-cube-${count}-play`, count, random)),
  ),
  entry("two-peaks-poor", 1, (random) => banditDataset("two-peaks-poor", 2000, () => twoPeaksPull(random))),
  entry("four-modes-even", 1, (random) => banditDataset("four-modes-even", 20_000, () => fourModesPull(random))),
  ...Object.entries(CLUSTER_BANDITS).map(([name, bandit]) =>
    entry(name, 1, (random) => {
      const pulls = clusterPulls(bandit, random);
      return banditDataset(name, pulls.length, (row) => pulls[row]);
    }),
  ),
  ...Object.entries(ENERGY_SETS).map(([name, draw]) =>
    entry(name, 1, (random) => banditDataset(name, 1_000_000, () => draw(random))),
  ),
]);

/** For figures and claims, which cannot wait for `loadDataset`. */
export function generatedDataset(name: string): Dataset {
  const generated = GENERATED_DATASETS.get(name);
  if (!generated) throw new Error(`${name} is not a generated dataset.`);
  return generated.generate();
}
