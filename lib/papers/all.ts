// One line a paper. Each module exports its `paper`, and what its notebook uses.
export * as ute from "./ute";
