import type { Resumable, Snapshot } from "./snapshot";

/** Saves and restores several parts as one. */
export function together(parts: Readonly<Record<string, Resumable>>): Resumable {
  return {
    async save() {
      const saved: Record<string, Snapshot> = {};
      for (const [name, part] of Object.entries(parts)) saved[name] = await part.save();
      return saved;
    },
    async restore(saved) {
      for (const [name, part] of Object.entries(parts)) await part.restore((saved as Record<string, Snapshot>)[name]);
    },
  };
}

/** Makes an object of plain, mutable fields resumable. Restoring assigns to its fields. */
export function plain(fields: Record<string, Snapshot>): Resumable {
  return { save: () => ({ ...fields }), restore: (saved) => void Object.assign(fields, saved) };
}
