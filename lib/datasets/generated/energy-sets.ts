// The six plane distributions of Lu et al. (2023), "Contrastive Energy Prediction", each point with its "energy".
// That is a reward: the target at temperature η is the data's density times exp(energy / η).
import type { Random } from "../../tensor/random";
import type { Point, Pull } from "./bandits";

const SHRINK = 1.414;

/** Mode i of `energy-8gaussians` has the energy i / 7. */
export const EIGHT_MODES: readonly Point[] = Array.from({ length: 8 }, (_, mode) => {
  const angle = (Math.PI / 4) * (mode + 2);
  return [(4 / SHRINK) * Math.cos(angle), (4 / SHRINK) * Math.sin(angle)];
});
export const EIGHT_MODES_STD = 0.5 / SHRINK;

const RINGS = [
  { radius: 3, energy: 0.667 },
  { radius: 2.25, energy: 0.333 },
  { radius: 1.5, energy: 1 },
  { radius: 0.75, energy: 0 },
];

function blurred([x, y]: Point, std: number, random: Random): Point {
  return [x + std * random.normal(), y + std * random.normal()];
}

export const ENERGY_SETS: Readonly<Record<string, (random: Random) => Pull>> = {
  "energy-8gaussians"(random) {
    const mode = random.integer(8);
    return { action: blurred(EIGHT_MODES[mode], EIGHT_MODES_STD, random), reward: mode / 7 };
  },
  "energy-moons"(random) {
    const [angle, isLower] = [random.uniform(0, Math.PI), random.bernoulli(0.5)];
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    const [x, y] = blurred(isLower ? [1 - cos, 0.5 - sin] : [cos, sin], 0.1, random);
    return { action: [2 * x - 1, 2 * y - 0.2], reward: Number(isLower) };
  },
  "energy-2spirals"(random) {
    const [turn, arm] = [3 * Math.PI * Math.sqrt(random.uniform()), random.bernoulli(0.5) ? 1 : -1];
    const along = (offset: number): number => (arm * (offset + random.uniform(0, 0.5))) / 3;
    const centre: Point = [along(-turn * Math.cos(turn)), along(turn * Math.sin(turn))];
    return { action: blurred(centre, 0.1, random), reward: 1 - turn / 10 };
  },
  "energy-swissroll"(random) {
    const turn = 1.5 * Math.PI * random.uniform(1, 3);
    const [x, y] = blurred([(turn * Math.cos(turn)) / 5, (turn * Math.sin(turn)) / 5], 0.2, random);
    return { action: [x, y], reward: (x * x + y * y) / 9 };
  },
  "energy-rings"(random) {
    const [{ radius, energy }, angle] = [RINGS[random.integer(4)], random.uniform(0, 2 * Math.PI)];
    return { action: blurred([radius * Math.cos(angle), radius * Math.sin(angle)], 0.08, random), reward: energy };
  },
  "energy-checkerboard"(random) {
    const across = random.uniform(-2, 2);
    const isOdd = Math.floor(across) % 2 !== 0;
    const up = random.uniform() - 2 * Number(random.bernoulli(0.5)) + Number(isOdd);
    return { action: [2 * across, 2 * up], reward: Number(!isOdd) };
  },
};
