// Says when each frame is, and where to put round numbers along an axis.
import { number, stepped } from "./format.js";
import type { Opened } from "./jobs.js";

export interface Tick {
  frame: number;
  label: string;
}

export interface Axis {
  /** Returns up to so many ticks between two frames. */
  ticks(from: number, to: number, most: number): Tick[];
  label(frame: number): string;
  /** Says what the labels count, if they do not. */
  name: string;
}

const DAY = 86400;
const CLOCK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200];

/** Returns the least of 1, 2 and 5 times a power of ten that is no less than x. */
export function roundStep(x: number): number {
  const power = 10 ** Math.floor(Math.log10(x));
  return power * ([1, 2, 5].find((m) => m * power >= x) ?? 10);
}

export function multiples(step: number, from: number, to: number): number[] {
  const first = Math.ceil(from / step);
  const length = Math.min(Math.floor(to / step) - first + 1, 100) || 0;
  return Array.from({ length }, (_, i) => (first + i) * step);
}

function clockStep(seconds: number): number {
  return seconds < 1 ? roundStep(seconds) : (CLOCK_STEPS.find((step) => step >= seconds) ?? DAY * roundStep(seconds / DAY));
}

function iso(seconds: number): string {
  const date = new Date(Math.round(1000 * seconds));
  return Number.isNaN(date.getTime()) ? "" : date.toISOString().replace("T", " ").slice(0, -1);
}

function dateLabel(seconds: number, step: number): string {
  return seconds % DAY === 0 ? iso(seconds).slice(0, 10) : iso(seconds).slice(11, step < 1 ? 23 : step < 60 ? 19 : 16);
}

/** Frames are evenly spaced, so a gap in a table's times shows only in the labels. */
export function axisOf({ clock, timed, rate }: Opened): Axis {
  if (!clock) {
    const [perUnit, write] = timed ? [1, (text: string) => `row ${text}`] : [rate, (text: string) => `${text} s`];
    return {
      ticks(from, to, most) {
        const step = roundStep((to - from) / perUnit / most);
        return multiples(step, from / perUnit, to / perUnit).map((t) => ({ frame: t * perUnit, label: write(stepped(t, step)) }));
      },
      name: "",
      label: (frame) => write(stepped(frame / perUnit, 1 / perUnit)),
    };
  }
  const dated = clock.type === "dates" || clock.type === "zoned";
  const at = (frame: number): number => clock.values[Math.min(Math.round(frame), clock.values.length - 1)] ?? NaN;
  return {
    ticks(from, to, most) {
      const step = (dated ? clockStep : roundStep)((at(to) - at(from)) / most);
      return multiples(step, at(from), at(to)).map((t) => ({ frame: frameOf(clock.values, t), label: dated ? dateLabel(t, step) : stepped(t, step) }));
    },
    name: dated ? "" : clock.name,
    label: (frame) => (dated ? iso(at(frame)).replace(".000", "") + (clock.type === "zoned" ? " UTC" : "") : number(at(frame), 12)),
  };
}

/** Finds a time among rising ones, between two frames if need be. */
function frameOf(times: Float64Array, time: number): number {
  let [before, after] = [0, times.length - 1];
  while (after - before > 1) {
    const middle = (before + after) >>> 1;
    [before, after] = (times[middle] ?? NaN) < time ? [middle, after] : [before, middle];
  }
  const [early = NaN, late = NaN] = [times[before], times[after]];
  return before + ((time - early) / (late - early) || 0);
}
