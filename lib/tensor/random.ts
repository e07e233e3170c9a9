import { createHash } from "node:crypto";
import { InputError } from "../support/errors";
import { type NdArray, type Shape, zeros } from "./ndarray";

export type SavedRandom = { readonly key: string; readonly state: readonly number[] };

const TWO_TO_32 = 2 ** 32;

// The ziggurat of Marsaglia and Tsang (2000): 128 layers of equal area under exp(−x²/2).
const LAYERS = 128;
const TAIL_START = 3.442619855899;
const LAYER_AREA = 9.91256303526217e-3;
const density = (x: number): number => Math.exp(-0.5 * x * x);
const layerEdges = new Float64Array(LAYERS + 1);
layerEdges[0] = LAYER_AREA / density(TAIL_START);
layerEdges[1] = TAIL_START;
for (let layer = 2; layer < LAYERS; layer++) {
  const below = layerEdges[layer - 1];
  layerEdges[layer] = Math.sqrt(-2 * Math.log(LAYER_AREA / below + density(below)));
}

/**
 * The library's only source of randomness: xoshiro128** (Blackman and Vigna), keyed by SHA-256.
 * Every stored run depends on these exact sequences, which a test pins.
 */
export class Random {
  private readonly state = new Int32Array(4);

  private constructor(private key: string) {
    const bytes = Buffer.from(key, "hex");
    for (let word = 0; word < 4; word++) this.state[word] = bytes.readInt32LE(4 * word);
  }

  /** Any integer is a seed, 0 included. */
  static fromSeed(seed: number): Random {
    if (!Number.isSafeInteger(seed)) throw new InputError(`A seed must be a whole number, not ${seed}.`);
    return new Random(sha256(`seed:${seed}`));
  }

  /** An independent stream that depends on this one's origin and on `name`, but not on what has been drawn so far. */
  split(name: string | number): Random {
    return new Random(sha256(`${this.key}/${name}`));
  }

  uint32(): number {
    const state = this.state;
    const scrambled = Math.imul(state[1], 5);
    const result = Math.imul((scrambled << 7) | (scrambled >>> 25), 9);
    const shifted = state[1] << 9;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = (state[3] << 11) | (state[3] >>> 21);
    return result >>> 0;
  }

  /** Uniform on [low, high), at 32 bits of resolution. */
  uniform(low: number = 0, high: number = 1): number {
    return low + (high - low) * (this.uint32() / TWO_TO_32);
  }

  /** Exactly uniform on 0, …, count − 1. */
  integer(count: number): number {
    if (!(count >= 1 && count <= TWO_TO_32 && Number.isInteger(count))) {
      throw new Error(`Cannot draw one of ${count} integers: the count must be a whole number from 1 to 2^32.`);
    }
    const bucket = Math.floor(TWO_TO_32 / count);
    for (;;) {
      const draw = Math.floor(this.uint32() / bucket);
      if (draw < count) return draw;
    }
  }

  bernoulli(probability: number): boolean {
    return this.uniform() < probability;
  }

  /** A standard normal draw. */
  normal(): number {
    for (;;) {
      const bits = this.uint32();
      const layer = bits & (LAYERS - 1);
      const x = (((bits >> 7) + 0.5) / 2 ** 24) * layerEdges[layer];
      if (Math.abs(x) < layerEdges[layer + 1]) return x;
      if (layer === 0) return Math.sign(x) * this.normalTail();
      if (this.uniform(density(layerEdges[layer]), density(layerEdges[layer + 1])) < density(x)) return x;
    }
  }

  /** An index drawn in proportion to `weights`. */
  categorical(weights: ArrayLike<number>): number {
    let total = 0;
    for (let index = 0; index < weights.length; index++) total += weights[index];
    let remaining = this.uniform(0, total);
    for (let index = 0; index < weights.length - 1; index++) {
      remaining -= weights[index];
      if (remaining < 0) return index;
    }
    return weights.length - 1;
  }

  /** 0, …, count − 1 in a uniformly random order. */
  permutation(count: number): Int32Array {
    const order = new Int32Array(count);
    for (let index = 0; index < count; index++) {
      const other = this.integer(index + 1);
      order[index] = order[other];
      order[other] = index;
    }
    return order;
  }

  normals(shape: Shape): NdArray {
    const array = zeros(shape);
    for (let index = 0; index < array.data.length; index++) array.data[index] = this.normal();
    return array;
  }

  uniforms(shape: Shape, low: number = 0, high: number = 1): NdArray {
    const array = zeros(shape);
    for (let index = 0; index < array.data.length; index++) array.data[index] = this.uniform(low, high);
    return array;
  }

  save(): SavedRandom {
    return { key: this.key, state: Array.from(this.state) };
  }

  restore(saved: SavedRandom): void {
    this.key = saved.key;
    this.state.set(saved.state);
  }

  private normalTail(): number {
    for (;;) {
      const excess = -Math.log(1 - this.uniform()) / TAIL_START;
      if (-2 * Math.log(1 - this.uniform()) > excess * excess) return TAIL_START + excess;
    }
  }
}

function sha256(text: string): string {
  return createHash("sha256").update(text).digest("hex");
}
