import type { Resumable } from "../../support/snapshot";
import { argmax } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";

export interface BanditSettings {
  readonly banditWindow: number;
  readonly banditBonus: number;
  readonly banditEpsilon: number;
}

type History = {
  readonly pulls: number;
  readonly recent: readonly { readonly arm: number; readonly reward: number }[];
};

/** Sliding-window UCB (Garivier and Moulines, 2008), with which UTE picks λ for each episode from episode returns. */
export class SlidingWindowBandit implements Resumable<History> {
  private history: History = { pulls: 0, recent: [] };

  constructor(
    private readonly arms: number,
    private readonly settings: BanditSettings,
  ) {}

  choose(random: Random): number {
    const { pulls, recent } = this.history;
    if (pulls < this.arms) return pulls;
    if (random.bernoulli(this.settings.banditEpsilon)) return random.integer(this.arms);
    const scores = Array.from({ length: this.arms }, (_, arm) => {
      const rewards = recent.filter((pull) => pull.arm === arm).map((pull) => pull.reward);
      if (rewards.length === 0) return Infinity;
      // Eq. (9) plus a bonus that falls with the count of Eq. (8).
      const mean = rewards.reduce((total, reward) => total + reward) / rewards.length;
      return mean + this.settings.banditBonus * Math.sqrt(Math.log(Math.max(1, pulls - 1)) / rewards.length);
    });
    return argmax(scores);
  }

  record(arm: number, reward: number): void {
    const recent = [...this.history.recent, { arm, reward }].slice(-this.settings.banditWindow);
    this.history = { pulls: this.history.pulls + 1, recent };
  }

  save(): History {
    return this.history;
  }

  restore(saved: History): void {
    this.history = saved;
  }
}
