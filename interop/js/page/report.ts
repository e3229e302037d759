// What the page says about a signal and its stream.
import { make, part } from "./dom.js";
import { bitRate, bytes, count, duration, hertz, number } from "./format.js";
import type { Opened, Trial } from "./jobs.js";
import { playedRate } from "./player.js";
import { lanesOf } from "./plot.js";

type Figure = [name: string, value: string, detail: string];

export function showSignal(file: File, signal: Opened): void {
  const { rate, encoding, sampleBits, frames, textColumns } = signal;
  const samples = { integer: `${sampleBits}-bit`, float: `${sampleBits}-bit float`, mulaw: "µ-law", alaw: "A-law", table: count(frames, "row") };
  const facts = [
    duration(frames / rate),
    count(signal.traces.length, "channel"),
    rate < 1 ? `every ${duration(1 / rate)}` : hertz(rate),
    samples[encoding],
    ...(textColumns.length > 0 ? [`text kept exactly: ${textColumns.slice(0, 4).join(", ")}${textColumns.length > 4 ? "…" : ""}`] : []),
  ];
  part("name").textContent = file.name;
  part("facts").textContent = facts.join(" · ");
  part("remark").textContent = playedRate(rate) === rate ? "" : `plays at ${number(playedRate(rate) / rate)} times its speed`;
  part("sizes").replaceChildren();
  const [promise = "", amounts = ""] = signal.target.split(/ (.*,.*)/); // a bound for each channel is too long for a headline
  const stream: Figure[] = [
    ["Size", bytes(file.size), count(frames * signal.traces.length, "sample")],
    rateFigure(file.size, signal),
    ["Promise", promise || "none", amounts.length > 60 ? `${amounts.slice(0, 60)}…` : amounts || "set when it was encoded"],
    ["Mode", signal.mode, signal.preset && `${signal.preset} preset`],
  ];
  showFigures(signal.mode ? stream : []);
}

export function showTrial(file: File, signal: Opened, trial: Trial): void {
  const size = trial.data.length;
  const lanes = lanesOf(signal, trial);
  const { largest = 0, name = "", unit = "" } = lanes.toSorted((a, b) => (b.largest ?? 0) - (a.largest ?? 0))[0] ?? {};
  const where = lanes.length > 1 ? `in ${name}` : signal.encoding === "integer" ? `of ±${number(2 ** (signal.sampleBits - 1))}` : "";
  const segmental = Number.isNaN(trial.segSnr) ? "" : `${trial.segSnr.toFixed(1)} dB segmental`;
  showFigures([
    ["Size", bytes(size), size < file.size ? `${number(file.size / size)} times smaller` : "no smaller"],
    rateFigure(size, signal),
    trial.snr === Infinity
      ? ["SNR", "exact", "nothing was lost"]
      : ["SNR", `${trial.snr.toFixed(1)} dB`, signal.encoding === "table" ? "in the worst channel" : segmental],
    ["Largest error", largest ? `${number(largest)} ${unit}` : "0", largest ? where : ""],
  ]);

  const sizes = [["Original", file.size], ["gzip (lossless)", signal.gzipped], ["nutc", size]] as const;
  const longest = Math.max(...sizes.map(([, size]) => size));
  part("sizes").replaceChildren(
    ...sizes.flatMap(([name, size]) => {
      const bar = make("i");
      bar.style.width = `${(100 * size) / longest}%`;
      return [make("span", name), bar, make("b", bytes(size))];
    }),
  );
}

function rateFigure(size: number, { frames, rate, traces, channels, timed }: Opened): Figure {
  const samples = (frames * channels.slice(Number(timed)).reduce((sum, channel) => sum + channel.rate, 0)) / rate;
  const known = frames > 0 && traces.length > 0;
  return known ? ["Bit rate", bitRate((8 * size * rate) / frames), `${number((8 * size) / samples)} bits a sample`] : ["Bit rate", "none", "no samples"];
}

function showFigures(figures: Figure[]): void {
  part("figures").replaceChildren(...figures.map(([name, value, detail]) => make("div", make("dt", name), make("dd", value, make("small", detail)))));
}
