import type { Recorder } from "../algorithms/method";
import { FINGERPRINT_UPDATES } from "./fingerprint";

export type Recording = {
  updates: number;
  /** Which diagnostic first was not finite, and when. */
  divergence: string | null;
  fingerprint: Record<string, number[]>;
  curves: Record<string, { x: number[]; y: number[] }>;
};

export class RunRecorder implements Recorder {
  recording: Recording = { updates: 0, divergence: null, fingerprint: {}, curves: {} };

  update(diagnostics: Readonly<Record<string, number>>): void {
    const { recording } = this;
    const isEarly = ++recording.updates <= FINGERPRINT_UPDATES;
    for (const name in diagnostics) {
      const value = diagnostics[name];
      if (isEarly) (recording.fingerprint[name] ??= []).push(value);
      if (Number.isFinite(value)) continue;
      if (typeof value !== "number") throw new Error(`The diagnostic "${name}" is ${typeof value}, not a number.`);
      recording.divergence ??= `${name} was ${value} at update ${recording.updates}`;
    }
  }

  curve(name: string, x: number, y: number): void {
    const curve = (this.recording.curves[name] ??= { x: [], y: [] });
    curve.x.push(x);
    curve.y.push(y);
  }
}
