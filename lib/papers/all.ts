// One line a paper. Each module exports its `paper`, and what its notebook uses.
export * as ute from "./ute";
export * as sfbc from "./sfbc";
export * as dac from "./dac";
export * as bdpo from "./bdpo";
export * as cdpo from "./cdpo";
export * as tdFlow from "./td-flow";
export * as compplan from "./compplan";
export * as infom from "./infom";
export * as trl from "./trl";
export * as vgf from "./vgf";
export * as dfp from "./dfp";
export * as flag from "./flag";
export * as taac from "./taac";
export * as gsp from "./gsp";
export * as maximix from "./maximix";
export * as smdpOde from "./smdp-ode";
export * as dhmbpo from "./dhmbpo";
