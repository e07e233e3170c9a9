// ONNX Runtime's public API wraps a synchronous native call in a promise and a turn of the event loop.
// Calling the binding itself keeps jit synchronous; it is the reason that the package's version is pinned exactly.
import { loadAddon } from "../../support/addons";
import { messageOf } from "../../support/errors";
import { CUDA_OPTIONS } from "../cuda";
import { currentDevice } from "../device";
import { type NdData, type Shape, sizeOf } from "../ndarray";
import { noteAllocation } from "./garbage";
import { encodeModel, type Model } from "./onnx";

export interface Feed {
  readonly type: string;
  readonly location: "cpu";
  readonly dims: Shape;
  data: NdData;
}

interface NativeSession {
  loadModel(buffer: ArrayBufferLike, offset: number, length: number, options: object): Promise<void>;
  run(
    feeds: Record<string, Feed>,
    fetches: Record<string, null>,
    options: object,
  ): Record<string, { data: Float32Array }>;
  endProfiling(): void;
  dispose(): void;
}

interface Binding {
  binding: { InferenceSession: new () => NativeSession };
  initOrt(): void;
}

const OPTIONS = {
  // Each core trains a run of its own, which also keeps the order of every sum fixed.
  intraOpNumThreads: 1,
  interOpNumThreads: 1,
  // The graph arrives simplified. The runtime's own passes would add compile time and vary with the processor.
  graphOptimizationLevel: "disabled",
  logSeverityLevel: 3,
  extra: { session: { set_denormal_as_zero: "1" } },
};

const openSessions = new Set<WeakRef<Session>>();

/** A model loaded into ONNX Runtime. It loads again if it is run after `release`. */
export class Session {
  private native: NativeSession | undefined;
  private readonly fetches: Record<string, null>;
  private readonly outputBytes: number;

  /** @param profile where the runtime writes its time for each operator, as a prefix of a file name */
  constructor(
    readonly model: Model,
    private readonly profile?: string,
  ) {
    this.fetches = Object.fromEntries(model.outputs.map(({ name }) => [name, null]));
    this.outputBytes = model.outputs.reduce((total, { shape }) => total + 4 * sizeOf(shape), 0);
  }

  run(feeds: Record<string, Feed>): Record<string, { data: Float32Array }> {
    noteAllocation(this.outputBytes);
    return (this.native ??= this.load()).run(feeds, this.fetches, {});
  }

  release(): void {
    if (this.profile !== undefined) this.native?.endProfiling();
    this.native?.dispose();
    this.native = undefined;
  }

  private load(): NativeSession {
    const runtime = loadAddon("onnxruntime-node", "dist", "binding") as Binding;
    runtime.initOrt();
    const native = new runtime.binding.InferenceSession();
    const bytes = encodeModel(this.model);
    const profiling = this.profile === undefined ? {} : { enableProfiling: true, profileFilePrefix: this.profile };
    // The load is over when the call returns. Only a fault of the compiler makes it fail, and then `run` throws too.
    native
      .loadModel(bytes.buffer, bytes.byteOffset, bytes.byteLength, {
        ...OPTIONS,
        ...(currentDevice() === "cuda" && CUDA_OPTIONS),
        ...profiling,
      })
      .catch((error: unknown) => process.emitWarning(`ONNX Runtime refused a compiled graph: ${messageOf(error)}`));
    openSessions.add(new WeakRef(this));
    return native;
  }
}

/** Frees the native memory of every compiled function now, rather than at some later garbage collection. */
export function releaseCompiled(): void {
  for (const reference of openSessions) reference.deref()?.release();
  openSessions.clear();
}
