// One line a paper. Each module exports its `paper`, and what its notebook uses.
export * as ute from "./ute";
export * as sfbc from "./sfbc";
export * as dac from "./dac";
export * as bdpo from "./bdpo";
export * as cdpo from "./cdpo";
