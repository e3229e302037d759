// The work that the page hands to its worker.
import type { CodingOptions, Description, Encoded, Hooks, Kind, NumberColumn, Nutc, ReadOptions, Table } from "../src/index.js";
import { peak, traceOf } from "./trace.js";
import type { Trace } from "./trace.js";

/** The page holds the original, the decoded copy and the error, at 20 bytes a sample. */
export const MAX_SAMPLES = 32_000_000;
export const MAX_BYTES = 256_000_000;

/** A file, and how to read it. */
export interface Input {
  file: File;
  options: Omit<ReadOptions, keyof Hooks>;
}

export interface Opened extends Description {
  /** One for each channel but the time. */
  traces: Trace[];
  /** The time column, if there is one that never goes back. */
  clock: NumberColumn | undefined;
  textColumns: string[];
  /** The size of the file under gzip, or 0 for a stream. */
  gzipped: number;
}

export interface Trial extends Encoded {
  channels: { decoded: Trace; error: Trace; largest: number }[];
}

export interface Context extends Required<Hooks> {
  nutc: Nutc;
}

/** Returns the options for a step that takes the progress from one fraction to another. */
function step({ onProgress, onWarning }: Context, from: number, to: number): ReadOptions {
  return {
    maxSamples: MAX_SAMPLES,
    onWarning,
    onProgress(fraction) {
      onProgress(from + fraction * (to - from));
    },
  };
}

const numbersOf = (table: Table): NumberColumn[] => table.columns.filter((column) => column.type !== "text");
const signalsOf = (table: Table): NumberColumn["values"][] => numbersOf(table).flatMap((column) => (column.time ? [] : [column.values]));

async function open(context: Context, { file, options }: Input): Promise<Opened> {
  const table = context.nutc.decodeTable(await file.arrayBuffer(), { ...options, ...step(context, 0, 0.9) });
  const { columns, ...description } = table;
  return {
    ...description,
    traces: signalsOf(table).map(traceOf),
    clock: numbersOf(table).find(({ time, values }) => time && values.every((t, i) => t >= (values[i - 1] ?? -Infinity))),
    textColumns: columns.filter((column) => column.type === "text").map((column) => column.name),
    gzipped: table.mode ? 0 : (await new Response(file.stream().pipeThrough(new CompressionStream("gzip"))).blob()).size,
  };
}

/** Encodes, and then decodes the very bytes that would be saved. */
async function trial(context: Context, { file, options, coding }: Input & { coding: CodingOptions }): Promise<Trial> {
  const [{ nutc }, content] = [context, await file.arrayBuffer()];
  const encoded = nutc.encodeFile(content, { ...options, ...coding, ...step(context, 0, 0.6) });
  const copies = signalsOf(nutc.decodeTable(encoded.data, step(context, 0.6, 0.9)));
  const originals = signalsOf(nutc.decodeTable(content, { ...options, ...step(context, 0.9, 1) }));
  const channels = copies.map((copy, channel) => {
    const [original = [], errors] = [originals[channel], new Float32Array(copy.length)];
    for (let i = 0; i < copy.length; i++) {
      errors[i] = (copy[i] ?? NaN) - (original[i] ?? NaN);
    }
    const error = traceOf(errors);
    return { decoded: traceOf(copy), error, largest: peak(error) };
  });
  return { ...encoded, channels };
}

async function convert(context: Context, { file, options, kind }: Input & { kind: Kind }): Promise<Blob> {
  return new Blob([context.nutc.convert(await file.arrayBuffer(), kind, { ...options, ...step(context, 0, 1) })]);
}

export interface Jobs {
  open: { request: Input; result: Opened };
  trial: { request: Parameters<typeof trial>[1]; result: Trial };
  convert: { request: Parameters<typeof convert>[1]; result: Blob };
}

export const jobs: { [Name in keyof Jobs]: (context: Context, request: Jobs[Name]["request"]) => Promise<Jobs[Name]["result"]> } = {
  open,
  trial,
  convert,
};
