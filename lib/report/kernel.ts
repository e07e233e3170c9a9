/** One output of a cell in several formats, by media type. A viewer shows the richest that it knows. */
export type MediaBundle = Readonly<Record<string, string | object>>;

export interface DisplayOptions {
  /** A later output with the same id replaces this one in place. */
  readonly id?: string;
  /** Leaves the output out of a notebook that is executed headless. */
  readonly transient?: boolean;
}

export type KernelDisplay = (bundle: MediaBundle, options?: DisplayOptions) => void;

type WriteDisplayData = (message: object, isUpdate: boolean) => void;

const shownIds = new Set<string>();

/** How to show something under the running cell, or `undefined` outside a notebook. */
export function kernelDisplay(): KernelDisplay | undefined {
  const kernel = (globalThis as { __tslab__?: { require(name: string): unknown } }).__tslab__;
  if (!kernel) return undefined;
  return (data, { id, transient } = {}) => {
    // tslab's public `display` sends one format and no metadata, so this goes one level below it.
    const { lastWriteDisplayData } = kernel.require("tslab/dist/jupyter") as { lastWriteDisplayData: WriteDisplayData };
    const message = { data, metadata: transient ? { transient: true } : {}, transient: { display_id: id } };
    lastWriteDisplayData(message, id !== undefined && shownIds.has(id));
    if (id !== undefined) shownIds.add(id);
  };
}
