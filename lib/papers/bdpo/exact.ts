// BDPO's theory on a finite denoising chain, where every path can be listed.
import { divergence, totalVariation } from "../../support/distances";
import { range, sum } from "../../support/numbers";
import { Random } from "../../tensor/random";
import { expectation, randomShares, type Table, tilted } from "../tabular";

/** `kernels[n − 1][x]` holds the probabilities of x_{n−1} given x_n = x. */
export interface Chain {
  readonly start: readonly number[];
  readonly kernels: readonly Table[];
}

const [VALUES, LEVELS] = [4, 3];

function randomChain(random: Random): Chain {
  const kernels = range(LEVELS).map(() => range(VALUES).map(() => randomShares(VALUES, random)));
  return { start: randomShares(VALUES, random), kernels };
}

/** The probability of every path. The action x_0 changes fastest, so path i ends in i mod 4. */
function pathShares({ start, kernels }: Chain): number[] {
  return kernels.reduceRight(
    (paths, kernel) => paths.flatMap((share, path) => kernel[path % VALUES].map((next) => share * next)),
    [...start],
  );
}

const actionShares = (chain: Chain): number[] =>
  range(VALUES).map((action) => sum(pathShares(chain).filter((_, path) => path % VALUES === action)));

/** Eq. (15): V_0 to V_N of `policy`. */
function diffusionValues(policy: Chain, behaviour: Chain, actionValues: readonly number[], eta: number): number[][] {
  const values = [[...actionValues]];
  policy.kernels.forEach((kernel, below) =>
    values.push(
      kernel.map((row, x) => expectation(row, values[below]) - eta * divergence(row, behaviour.kernels[below][x])),
    ),
  );
  return values;
}

/** Eq. (16), solved exactly: each of the behaviour's steps is tilted by the value where it lands. So is the start. */
function improved(behaviour: Chain, values: readonly (readonly number[])[], eta: number): Chain {
  const kernels = behaviour.kernels.map((kernel, below) => kernel.map((row) => tilted(row, values[below], eta)));
  return { start: tilted(behaviour.start, values[LEVELS], eta), kernels };
}

/** Eq. (11): the start's divergence, and each step's under the policy's own distribution. */
function summedStepDivergences(policy: Chain, behaviour: Chain): number {
  const penalties = diffusionValues(policy, behaviour, new Array<number>(VALUES).fill(0), 1)[LEVELS];
  return divergence(policy.start, behaviour.start) - expectation(policy.start, penalties);
}

export type ChainErrors = Record<"optimum" | "tightness" | "decomposition" | "bound" | "improvement", number>;

/** The worst error of each statement over random chains, on which policy iteration starts from a random policy. */
export function chainErrors(problems: number): ChainErrors {
  const errors = range(problems).map((problem): ChainErrors => {
    const random = Random.fromSeed(problem);
    const [behaviour, first] = [randomChain(random), randomChain(random)];
    const [actionValues, eta] = [Array.from(random.normals([VALUES]).data), random.uniform(0.2, 2)];
    const valuesOf = (policy: Chain): number[][] => diffusionValues(policy, behaviour, actionValues, eta);
    let [policy, improvement] = [first, 0];
    for (let round = 0; round <= LEVELS; round++) {
      const before = valuesOf(policy);
      policy = improved(behaviour, before, eta);
      const after = valuesOf(policy).flat();
      improvement = Math.max(improvement, ...before.flat().map((value, index) => value - after[index]));
    }
    const gap = (chain: Chain): number =>
      divergence(pathShares(chain), pathShares(behaviour)) - divergence(actionShares(chain), actionShares(behaviour));
    return {
      optimum: totalVariation(actionShares(policy), tilted(actionShares(behaviour), actionValues, eta)),
      tightness: Math.abs(gap(policy)),
      decomposition: Math.abs(
        summedStepDivergences(first, behaviour) - divergence(pathShares(first), pathShares(behaviour)),
      ),
      bound: Math.max(0, -gap(first)),
      improvement,
    };
  });
  const worst = (name: string): number => Math.max(...errors.map((found) => found[name as keyof ChainErrors]));
  return Object.fromEntries(Object.keys(errors[0]).map((name) => [name, worst(name)])) as ChainErrors;
}
