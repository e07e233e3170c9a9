import { InputError } from "../support/errors";

/** Colours that stay apart under the common colour-vision deficiencies: Okabe and Ito's, then Paul Tol's muted set. */
export const PALETTE = {
  vermilion: "#D55E00",
  blue: "#0072B2",
  green: "#009E73",
  orange: "#E69F00",
  sky: "#56B4E9",
  pink: "#CC79A7",
  black: "#000000",
  indigo: "#332288",
  wine: "#882255",
  forest: "#117733",
  olive: "#999933",
  teal: "#44AA99",
  purple: "#AA4499",
  charcoal: "#555555",
  grey: "#999999",
} as const;

const colours = new Map<string, string>(
  Object.entries({
    UTE: PALETTE.vermilion,
    TempoRL: PALETTE.blue,
    "εz-greedy": PALETTE.green,
    DDQN: PALETTE.charcoal,
    DDPG: PALETTE.indigo,
    "t-DDPG": PALETTE.sky,
    FiGAR: PALETTE.orange,
    "UTE-DDPG": PALETTE.wine,
    SAC: PALETTE.forest,
    TD3: PALETTE.pink,
    PPO: PALETTE.olive,
    BC: PALETTE.grey,
    IQL: PALETTE.teal,
    "TD3+BC": PALETTE.purple,
    "Diffusion-QL": PALETTE.olive,
    SfBC: PALETTE.orange,
    DAC: PALETTE.blue,
    BDPO: PALETTE.vermilion,
    TDP: PALETTE.wine,
    TFP: PALETTE.indigo,
    FBRAC: PALETTE.sky,
    "TD²-CFM": PALETTE.vermilion,
    "TD-CFM": PALETTE.blue,
    "TD-CFM(C)": PALETTE.green,
    "TD²-DD": PALETTE.orange,
    "TD-DD": PALETTE.sky,
    "MC-CFM": PALETTE.charcoal,
    GAN: PALETTE.pink,
    VAE: PALETTE.olive,
    GPI: PALETTE.indigo,
    "Zero-shot": PALETTE.grey,
    CompPlan: PALETTE.vermilion,
    ActionPlan: PALETTE.teal,
    "TD-HC": PALETTE.wine,
    "TD-Flow": PALETTE.blue,
    InFOM: PALETTE.vermilion,
    FOM: PALETTE.blue,
    ReBRAC: PALETTE.purple,
    TRL: PALETTE.vermilion,
    TD: PALETTE.blue,
    MC: PALETTE.green,
    FBC: PALETTE.orange,
    SGT: PALETTE.purple,
    VGF: PALETTE.vermilion,
    FQL: PALETTE.blue,
    "Best-of-N": PALETTE.indigo,
    DFP: PALETTE.vermilion,
    MVP: PALETTE.blue,
    "QC-BFN": PALETTE.green,
    "QC-FQL": PALETTE.purple,
    FLAG: PALETTE.vermilion,
    "Global IS": PALETTE.blue,
    TAAC: PALETTE.vermilion,
    "TAAC-1td": PALETTE.orange,
    "TAAC-Ntd": PALETTE.wine,
    "SAC-Ntd": PALETTE.teal,
    "SAC-Nrep": PALETTE.blue,
    "SAC-Krep": PALETTE.sky,
    "SAC-EZ": PALETTE.pink,
    "SAC-Hybrid": PALETTE.indigo,
    GSP: PALETTE.vermilion,
    LAVI: PALETTE.blue,
    Dyno: PALETTE.green,
    Tokens: PALETTE.vermilion,
    Uniform: PALETTE.blue,
    Gaussian: PALETTE.sky,
    Ternary: PALETTE.indigo,
    DIAYN: PALETTE.green,
    RNN: PALETTE.blue,
    "Δt-RNN": PALETTE.green,
    "Decay-RNN": PALETTE.sky,
    "Latent-RNN": PALETTE.purple,
    "ODE-RNN": PALETTE.orange,
    "Latent-ODE": PALETTE.vermilion,
    "Model-free": PALETTE.charcoal,
    DHMBPO: PALETTE.vermilion,
    "Without DR": PALETTE.blue,
    "Without TR": PALETTE.orange,
    "The data": PALETTE.black,
    "Exact target": PALETTE.black,
    "Stable-Baselines3": PALETTE.black,
  }),
);

/** Gives methods their colours, for a paper to call as it loads. A method cannot be given a second colour. */
export function registerMethodColours(byLabel: Readonly<Record<string, string>>): void {
  for (const [label, colour] of Object.entries(byLabel)) {
    if (!/^#[0-9a-f]{6}$/i.test(colour))
      throw new InputError(`The colour of ${label} must be like "#0072B2", not "${colour}".`);
    const known = colours.get(label);
    if (known && known !== colour.toUpperCase()) {
      throw new InputError(`${label} has the colour ${known} throughout the project. Keep it, or use another label.`);
    }
    colours.set(label, colour.toUpperCase());
  }
}

/** The colour of a method, which its variants such as "UTE (λ = −2)" share. Other labels get one from their text. */
export function methodColour(label: string): string {
  const method = methodOf(label);
  const hash = [...method].reduce((sum, letter) => (sum * 31 + (letter.codePointAt(0) ?? 0)) % 1_000_003, 0);
  const all = Object.values(PALETTE);
  return colours.get(method) ?? all[hash % all.length];
}

function methodOf(label: string): string {
  return colours.has(label) ? label : label.replace(/(\s+\(|, ).*$/s, "");
}

export interface SeriesStyle {
  readonly colour: string;
  readonly dash: readonly number[];
  readonly shape: string;
}

const DASHES = [
  [1, 0],
  [6, 3],
  [2, 2],
  [8, 3, 2, 3],
  [12, 4],
  [2, 5],
];
const SHAPES = ["circle", "square", "triangle-up", "triangle-down", "cross", "triangle-right", "triangle-left"];

/** Mixes with white for a positive `amount`, and with black for a negative one. */
function shaded(colour: string, amount: number): string {
  const mix = (hex: string): string => {
    const channel = parseInt(hex, 16);
    const mixed = channel + Math.abs(amount) * ((amount > 0 ? 255 : 0) - channel);
    return Math.round(mixed).toString(16).padStart(2, "0");
  };
  return colour.replace(/\w\w/g, mix).toUpperCase();
}

/**
 * Styles that tell the labels of one figure apart. Labels with one colour, as a method's variants have, get their own
 * shade, dash and marker. Labels that name no known method take, in order, the colours that are still free.
 */
export function seriesStyles(labels: readonly string[]): SeriesStyle[] {
  const methods = [...new Set(labels.map(methodOf))];
  const taken = methods.map((method) => colours.get(method));
  const free: string[] = Object.values(PALETTE).filter((colour) => !taken.includes(colour));
  const chosen = new Map(
    methods.map((method) => [method, colours.get(method) ?? free.shift() ?? methodColour(method)]),
  );
  const colourOf = (label: string): string => chosen.get(methodOf(label)) ?? methodColour(label);

  return labels.map((label) => {
    const colour = colourOf(label);
    const sharing = labels.filter((other) => colourOf(other) === colour);
    sharing.sort((a, b) => Number(b === methodOf(b)) - Number(a === methodOf(a)));
    const rank = sharing.indexOf(label);
    // Shades go lighter and darker by turns, except that a dark colour can only go lighter.
    const isDark = !/^#(..)*[6-9A-F].(..)*$/.test(colour);
    const amount = isDark
      ? rank / sharing.length
      : (Math.ceil(rank / 2) / (Math.floor(sharing.length / 2) + 0.4)) * (rank % 2 ? -1 : 1);
    return {
      colour: shaded(colour, 0.7 * amount),
      dash: DASHES[rank % DASHES.length],
      shape: SHAPES[rank % SHAPES.length],
    };
  });
}
