// What it costs to differentiate through a long chain, as the chain grows.
import { execFileSync } from "node:child_process";
import type { Settings } from "../../lib/algorithms/method";
import { SMALL } from "../../lib/papers/dhmbpo/experiments";
import { methodNamed } from "../../lib/runs/plugins";
import { resolveSettings } from "../../lib/runs/settings";
import { median } from "../../lib/support/numbers";
import { Random } from "../../lib/tensor/random";

interface Chain {
  readonly method: string;
  readonly task: string;
  /** The updates that report this are timed. */
  readonly diagnostic: string;
  readonly lengths: readonly number[];
  settings(length: number): Settings;
}

const sequenceModel = (model: string): Chain => ({
  ...{ method: "smdp-model", task: "hiv", diagnostic: "modelLoss", lengths: [25, 50, 100, 200] },
  settings: (decisions) => ({ model, decisions, solverSteps: 2, episodes: 32, testEpisodes: 1 }),
});

const CHAINS: Readonly<Record<string, Chain>> = {
  rnn: sequenceModel("rnn"),
  "latent-ode": sequenceModel("latent-ode"),
  dhmbpo: {
    ...{ method: "dhmbpo", task: "pendulum", diagnostic: "actorLoss", lengths: [5, 10, 20, 40] },
    settings: (trainingSteps) => ({ ...SMALL, trainingSteps, learningStarts: 300, mostEpochs: 1, criticWarmUp: false }),
  },
};

const UPDATES = 40;

export interface ChainCost {
  readonly chain: string;
  readonly length: number;
  /** Of the first update, which traces and compiles. */
  readonly compileSeconds: number;
  readonly msPerUpdate: number;
  readonly peakMegabytes: number;
}

async function costOf(chain: string, length: number): Promise<ChainCost> {
  const { method: id, task, diagnostic, settings } = CHAINS[chain];
  const [method, times] = [methodNamed(id), [] as number[]];
  let since = 0;
  const training = await method.start({
    ...{ task, settings: resolveSettings(method, settings(length)), parents: {}, random: Random.fromSeed(0) },
    recorder: {
      update: (diagnostics) => void (diagnostic in diagnostics && times.push(performance.now() - since)),
      curve: () => undefined,
    },
  });
  while (times.length < UPDATES) {
    since = performance.now();
    await training.advance();
  }
  await training.close();
  const [compileSeconds, msPerUpdate] = [times[0] / 1000, median(times.slice(1))];
  return { chain, length, compileSeconds, msPerUpdate, peakMegabytes: process.resourceUsage().maxRSS / 1024 };
}

/** Each has a process of its own, because a process's peak memory never falls. */
export function measureChains(): ChainCost[] {
  return Object.entries(CHAINS).flatMap(([chain, { lengths }]) =>
    lengths.map((length) => {
      const printed = execFileSync(process.execPath, [__filename, chain, String(length)], { encoding: "utf8" });
      return JSON.parse(printed) as ChainCost;
    }),
  );
}

if (require.main === module) {
  void costOf(process.argv[2], Number(process.argv[3])).then((cost) => process.stdout.write(JSON.stringify(cost)));
}
