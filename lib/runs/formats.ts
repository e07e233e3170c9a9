import { InputError } from "../support/errors";

/** A kind of file that the library writes and must be able to open in every later release. */
export interface Format {
  readonly name: string;
  readonly version: number;
  /** What to do about a damaged one. */
  readonly remedy: string;
}

export class DamagedFile extends InputError {
  constructor(format: Format, file: string, symptom: string) {
    super(`The ${format.name} ${file} is truncated or corrupt (${symptom}). ${format.remedy}`);
  }
}

export function requireReadableVersion(format: Format, file: string, version: unknown): void {
  if (typeof version !== "number" || !(version >= 1)) throw new DamagedFile(format, file, "it has no format version");
  if (version > format.version) {
    throw new InputError(
      `The ${format.name} ${file} has format version ${version}, and this release reads up to ${format.version}. ` +
        "Update rl-replications to open it.",
    );
  }
}
