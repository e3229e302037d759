// Turns the slider's place into a promise that suits the signal.
import type { CodingOptions } from "../src/index.js";
import { bitRate, number } from "./format.js";
import type { Opened } from "./jobs.js";
import { extent } from "./trace.js";

export interface Target {
  coding: CodingOptions;
  words: string;
}

const round = (x: number): number => Number(x.toPrecision(2));

/** Goes from one value to another by equal ratios. */
const between = (from: number, to: number, place: number): number => from * (to / from) ** place;

/** The place goes from 0, for the smallest file, to 1, for the closest copy. */
export function targetOf(name: string, place: number, signal: Opened): Target {
  switch (name) {
    case "maxError":
      return maxError(place, signal);
    case "snr": {
      const snr = Math.round(5 + 75 * place);
      return { coding: { snr }, words: `An SNR of at least ${snr} dB` };
    }
    case "bitrate": {
      const samplesASecond = signal.channels.reduce((sum, channel) => sum + channel.rate, 0);
      const bitrate = round((between(0.25, 16, place) * samplesASecond) / 1000);
      return { coding: { bitrate }, words: `At most ${bitRate(1000 * bitrate)}` };
    }
    default:
      return { coding: { lossless: true }, words: "Every sample, exactly" };
  }
}

function maxError(place: number, { traces, channels, encoding, timed }: Opened): Target {
  const ranges = traces.map((trace) => extent(trace)).map(([low, high]) => Math.min(Math.max(0, high - low), Number.MAX_VALUE));
  if (encoding !== "table") {
    const [widest, whole] = [Math.max(...ranges) || 1, encoding !== "float"];
    const bound = round(between(widest / 20, whole ? Math.min(Math.max(1, widest / 2e5), widest / 20) : widest / 2e5, place));
    const maxError = whole ? Math.max(1, Math.round(bound)) : bound;
    return { coding: { maxError }, words: `No sample off by more than ${number(maxError)}` };
  }
  // Columns have units of their own, so each gets a share of its range.
  const percent = round(between(10, 0.001, place));
  const bounds = ranges.map((range, i) => (range * (percent / 100)) / Math.abs(channels[i + Number(timed)]?.gain ?? 1));
  return { coding: { maxError: timed ? [0, ...bounds] : bounds }, words: `Within ${number(percent)}% of each channel's range` };
}
