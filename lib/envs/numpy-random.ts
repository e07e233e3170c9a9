const PCG_MULTIPLIER = 0x2360ed051fc65da44385df649fccf645n;

/**
 * The draws of NumPy's `default_rng(seed).uniform`: SeedSequence, then PCG64 (O'Neill, 2014).
 * It exists only so that a native copy of a Gymnasium task starts where the original does for the same seed.
 */
export function numpyUniform(seed: number): (low: number, high: number) => number {
  const words = seedSequence(seed).map(BigInt);
  const wide = (at: number): bigint =>
    (words[at + 1] << 96n) | (words[at] << 64n) | (words[at + 3] << 32n) | words[at + 2];
  const increment = (wide(4) << 1n) | 1n;
  const advance = (from: bigint): bigint => BigInt.asUintN(128, from * PCG_MULTIPLIER + increment);
  let state = advance(increment + wide(0));
  return (low, high) => {
    state = advance(state);
    const folded = BigInt.asUintN(64, (state >> 64n) ^ state);
    const turn = state >> 122n;
    const bits = BigInt.asUintN(64, (folded >> turn) | (folded << (64n - turn)));
    return low + (high - low) * (Number(bits >> 11n) / 2 ** 53);
  };
}

/** Spreads a 32-bit seed over eight 32-bit words. */
function seedSequence(seed: number): number[] {
  const hashIn = hasher(0x43b0d7e5, 0x931e8875);
  const pool = [seed, 0, 0, 0].map(hashIn);
  for (let source = 0; source < pool.length; source++) {
    for (let target = 0; target < pool.length; target++) {
      if (source === target) continue;
      pool[target] = fold(Math.imul(0xca01f9dd, pool[target]) - Math.imul(0x4973f715, hashIn(pool[source])));
    }
  }
  return [...pool, ...pool].map(hasher(0x8b51f9dd, 0x58f38ded));
}

function hasher(initial: number, multiplier: number): (word: number) => number {
  let constant = initial;
  return (word) => {
    const masked = word ^ constant;
    constant = Math.imul(constant, multiplier);
    return fold(Math.imul(masked, constant));
  };
}

function fold(word: number): number {
  return (word ^ (word >>> 16)) >>> 0;
}
