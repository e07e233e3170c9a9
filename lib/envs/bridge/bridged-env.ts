import { InputError } from "../../support/errors";
import { ensurePython } from "../../support/python";
import type { Snapshot } from "../../support/snapshot";
import { joinColumns } from "../../tensor/rows";
import { actionSize, checkAction, checkRunning, checkSavedBy, checkSeed } from "../checks";
import type { Action, Env, EnvSpec, Labeller, Reset, ResetOptions, Step, VectorEnv } from "../env";
import { chooseCopies, optionsByCopy, savedByCopy } from "../vector";
import { Episode, type SavedEpisode } from "./episode";
import type { Frame } from "./frames";
import { parseBridgedId } from "./id";
import { SimulatorProcess } from "./process";
import { readResets, readSteps } from "./replies";

/** How a Python simulator is run. Native tasks ignore these. */
export interface SimulatorOptions {
  /** The interpreter. By default `REPLICATE_SIMULATOR_PYTHON`, or else the project's own. */
  readonly python?: string;
  /** How long a call may take before it counts as hung. By default `REPLICATE_SIMULATOR_TIMEOUT`, or else 120. */
  readonly timeoutSeconds?: number;
}

const DEFAULT_TIMEOUT_SECONDS = 120;
/** Imports from a cold or networked disk take far longer than any step. */
const START_UP_ALLOWANCE = 10;

export class BridgedVectorEnv implements VectorEnv {
  private readonly episodes: readonly Episode[];

  private constructor(
    readonly spec: EnvSpec,
    readonly count: number,
    private readonly simulator: SimulatorProcess,
    private readonly timeoutSeconds: number,
  ) {
    this.episodes = Array.from({ length: count }, () => new Episode(spec.id));
  }

  static async open(id: string, count: number, options: SimulatorOptions): Promise<BridgedVectorEnv> {
    const request = { call: "open", ...parseBridgedId(id), count };
    const timeout = options.timeoutSeconds ?? (process.env.REPLICATE_SIMULATOR_TIMEOUT || DEFAULT_TIMEOUT_SECONDS);
    const seconds = Number(timeout);
    if (!(seconds > 0)) {
      throw new InputError(`The simulator's timeout must be a positive number of seconds, not "${timeout}".`);
    }
    const python = options.python || process.env.REPLICATE_SIMULATOR_PYTHON || (await ensurePython("simulators"));
    const simulator = new SimulatorProcess(id, python);
    try {
      const { header } = await simulator.request(request, undefined, START_UP_ALLOWANCE * seconds);
      return new BridgedVectorEnv({ id, ...(header as Omit<EnvSpec, "id">) }, count, simulator, seconds);
    } catch (error) {
      await simulator.close();
      throw error;
    }
  }

  async reset(
    seeds: readonly number[],
    options?: ResetOptions | readonly ResetOptions[],
    copies?: readonly number[],
  ): Promise<Reset[]> {
    const chosen = chooseCopies(this, seeds, copies);
    const byCopy = optionsByCopy(this.spec, seeds, options);
    for (const seed of seeds) checkSeed(this.spec, seed);
    const request = { call: "reset", copies: chosen, seeds, options: byCopy };
    const resets = await this.call(request, undefined, (reply) => readResets(this.spec, reply, chosen.length));
    chosen.forEach((copy, index) => this.episodes[copy].begin(seeds[index], byCopy[index], resets[index]));
    return resets;
  }

  async step(actions: readonly Action[], copies?: readonly number[]): Promise<Step[]> {
    const chosen = chooseCopies(this, actions, copies);
    const size = actionSize(this.spec);
    const packed = new Float32Array(chosen.length * size);
    const live: number[] = [];
    chosen.forEach((copy, index) => {
      checkRunning(this.spec, this.episodes[copy].phase);
      checkAction(this.spec, actions[index]);
      if (this.episodes[copy].isLost) return;
      packed.set(actions[index], live.length * size);
      live.push(copy);
    });
    const body = new Uint8Array(packed.buffer, 0, live.length * size * packed.BYTES_PER_ELEMENT);
    const read = (reply: Frame): Step[] => readSteps(this.spec, reply);
    const steps = live.length > 0 ? await this.call({ call: "step", copies: live }, body, read) : [];
    live.forEach((copy, row) => this.episodes[copy].record(packed.subarray(row * size, (row + 1) * size), steps[row]));
    let row = 0;
    return chosen.map((copy) => (this.episodes[copy].isLost ? this.episodes[copy].interrupt() : steps[row++]));
  }

  readonly labeller: Labeller = {
    stateKeys: () => this.call({ call: "stateKeys" }, undefined, ({ header }) => (header as { keys: string[] }).keys),
    relabel: (arrays) => {
      const widths = Object.fromEntries(Object.entries(arrays).map(([name, { shape }]) => [name, shape[1]]));
      const { data, shape } = joinColumns(Object.values(arrays));
      return this.call({ call: "relabel", widths }, new Uint8Array(data.buffer), ({ body }) => {
        const values = new Float32Array(Uint8Array.from(body).buffer);
        return { rewards: values.subarray(0, shape[0]), terminated: values.subarray(shape[0]) };
      });
    },
  };

  /** Needs no answer from the simulator, so it works after a crash too. */
  save(): SavedEpisode[] {
    return this.episodes.map((episode) => episode.save());
  }

  /** Replays each copy's episode from its seed, and checks that it arrives where it was. */
  async restore(snapshot: Snapshot): Promise<void> {
    const saved = savedByCopy(this, snapshot) as readonly SavedEpisode[];
    for (const episode of saved) {
      checkSavedBy(this.spec, episode?.id);
      if (episode.version !== 1) throw new InputError(`${this.spec.id}: this state needs a newer release to restore.`);
    }
    let isExact = true;
    for (const [copy, episode] of saved.entries()) {
      const isLost = episode.isLost || (episode.phase !== "unstarted" && !(await this.replay(copy, episode)));
      this.episodes[copy].adopt(episode, isLost);
      isExact &&= !isLost;
    }
    if (isExact) return;
    process.emitWarning(
      `${this.spec.id} did not repeat its saved episode: it ignores its seed, keeps state across episodes, or has ` +
        "changed. That episode is cut short and the run goes on, but not bit for bit as it would have.",
      "InexactRestoreWarning",
    );
  }

  close(): Promise<void> {
    return this.simulator.close();
  }

  private async replay(copy: number, saved: SavedEpisode): Promise<boolean> {
    const size = actionSize(this.spec);
    await this.reset([saved.seed], saved.options, [copy]);
    for (let at = 0; at < saved.actions.length && this.episodes[copy].phase === "running"; at += size) {
      await this.step([saved.actions.subarray(at, at + size)], [copy]);
    }
    return this.episodes[copy].matches(saved);
  }

  private async call<T>(request: object, body: Uint8Array | undefined, read: (reply: Frame) => T): Promise<T> {
    const reply = await this.simulator.request(request, body, this.timeoutSeconds);
    try {
      return read(reply);
    } catch (error) {
      // The simulator has moved and the record has not, so the two must not go on together.
      this.simulator.fail(error as Error);
      throw error;
    }
  }
}

export function singleEnv(batch: BridgedVectorEnv): Env {
  return {
    spec: batch.spec,
    reset: async (seed, options) => (await batch.reset([seed], options))[0],
    step: async (action) => (await batch.step([action]))[0],
    save: () => batch.save()[0],
    restore: (saved) => batch.restore([saved]),
    close: () => batch.close(),
    labeller: batch.labeller,
  };
}
