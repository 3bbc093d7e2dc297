// Noise, in words and marks.
import type { Interval } from "tpdm";
import { type Child, h } from "../ui/dom";
import { badge } from "../ui/parts";

/** What is known of one figure's noise. */
export interface Blur {
  interval: Interval;
  isMostlyNoise: boolean;
}

export function blur(
  interval: Interval | null | undefined,
  isMostlyNoise?: boolean | null,
): Blur | undefined {
  return interval ? { interval, isMostlyNoise: isMostlyNoise === true } : undefined;
}

/** The interval, and a mark where the figure is mostly noise. */
export function blurNote(noise: Blur | undefined, shown: (value: number) => string): Child {
  if (!noise) return null;
  const ends = noise.interval.map(shown).join("\u00a0to\u00a0");
  return [
    " ",
    h("span", { class: "hint" }, `(${ends})`),
    noise.isMostlyNoise && [" ", badge("warning", "mostly noise")],
  ];
}

/** Even odds rise to at most e^ε to 1. Rounded up, so that the protection is never overstated. */
export function meaningOfEpsilon(epsilon: number): string {
  const sure = Math.ceil(100 / (1 + Math.exp(-epsilon)));
  const limit =
    sure < 100 ? `can be at most ${String(sure)}% sure afterwards` : "could be all but sure afterwards";
  return `someone who was torn between two answers that you might have given ${limit}, even knowing everyone else's`;
}

/** For a spreadsheet: both ends of the interval. */
export function blurCells(noise: Blur | undefined): [low: number | "", high: number | ""] {
  return noise?.interval ?? ["", ""];
}
