// Reads the bodies that python/bridge/batch.py writes.
import { sizeOf } from "../../tensor/ndarray";
import type { EnvSpec, Observation, ObservationSpace, Reset, Step } from "../env";
import type { Frame } from "./frames";
import { SimulatorError } from "./process";

export function readResets(spec: EnvSpec, { body }: Frame, count: number): Reset[] {
  const reader = new BodyReader(spec.id, body);
  return Array.from({ length: count }, () => {
    const observation = reader.observation(spec.observation);
    return spec.goal ? { observation, goal: reader.observation(spec.goal) } : { observation };
  });
}

export function readSteps(spec: EnvSpec, { header, body }: Frame): Step[] {
  const reader = new BodyReader(spec.id, body);
  return (header as { infoNames: string[][] }).infoNames.map((names) => {
    const reward = reader.number();
    if (!Number.isFinite(reward)) throw new SimulatorError(`${spec.id}: the simulator gave a reward of ${reward}.`);
    const terminated = reader.flag();
    // Gymnasium sets both when a task ends on its last step.
    const truncated = reader.flag() && !terminated;
    const info: Record<string, number> = {};
    for (const name of names) info[name] = reader.number();
    return { observation: reader.observation(spec.observation), reward, terminated, truncated, info };
  });
}

class BodyReader {
  private offset = 0;

  constructor(
    private readonly id: string,
    private readonly body: Buffer,
  ) {}

  number(): number {
    this.offset += 8;
    return this.body.readDoubleLE(this.offset - 8);
  }

  flag(): boolean {
    return this.body[this.offset++] !== 0;
  }

  observation({ shape, dtype }: ObservationSpace): Observation {
    const size = sizeOf(shape);
    if (dtype === "uint8") return new Uint8Array(this.body.subarray(this.offset, (this.offset += size)));
    const values = new Float32Array(size);
    for (let index = 0; index < size; index++, this.offset += 4) {
      values[index] = this.body.readFloatLE(this.offset);
      if (Number.isFinite(values[index])) continue;
      throw new SimulatorError(`${this.id}: the simulator gave ${values[index]} as entry ${index} of an observation.`);
    }
    return values;
  }
}
