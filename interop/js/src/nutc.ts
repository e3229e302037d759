import { Host } from "./runtime.js";
import type { Job, Run } from "./runtime.js";
import { NutcError } from "./types.js";
import type { Bytes, CodingOptions, ConvertOptions, Description, Encoded, EncodeOptions } from "./types.js";
import type { Kind, ReadOptions, Samples, Signal, Table } from "./types.js";

/** A small stream can stand for more samples than any memory holds. These are 1 GiB. */
const MAX_SAMPLES = 2 ** 27;

const LAYOUTS: Partial<Record<string, string>> = {
  Int8Array: "s8",
  Int16Array: "s16le",
  Int32Array: "s32le",
  Float32Array: "f32le",
  Float64Array: "f64le",
};

/** The codec. Each method runs to its end on the calling thread, so a page should call them in a worker. */
export class Nutc {
  readonly #run: Run;

  /** Use `load`. */
  constructor(run: Run) {
    this.#run = run;
  }

  /** Encodes samples as a .nutc stream. */
  encode(samples: Samples, { rate, channels = 1, ...options }: EncodeOptions): Encoded {
    const raw = LAYOUTS[samples[Symbol.toStringTag]];
    if (!raw) {
      throw new NutcError("options", `samples must be in one of ${Object.keys(LAYOUTS).join(", ")}`);
    }
    if (!(rate > 0)) {
      throw new NutcError("options", "rate must be the number of frames a second, above 0");
    }
    if (samples.length % channels !== 0) {
      throw new NutcError("options", `${samples.length} samples are not whole frames of ${channels} channels`);
    }
    const bytes = new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength);
    return this.encodeFile(bytes, { ...options, file: { raw, rate, channels } });
  }

  /** Encodes a WAV, FLAC, CSV, EDF or BDF file, with its tags and layout, or a stream afresh. */
  encodeFile(file: Bytes, options: CodingOptions & ReadOptions = {}): Encoded {
    const host = this.#do("encode", file, options);
    return { data: new Uint8Array(host.output(0).take()), ...host.measured };
  }

  /** Reads the header of a stream or of a signal file. */
  describe(data: Bytes, options: ReadOptions = {}): Description {
    return this.#do("describe", data, options).description;
  }

  /** Returns the samples of a stream or of a signal file. */
  decode(data: Bytes, options: ReadOptions = {}): Signal {
    const host = this.#do("decode", data, limited(options));
    const samples = new Float64Array(host.output(0).take());
    return { ...host.description, frames: samples.length / host.description.channels.length, samples, notes: host.notes };
  }

  /** Returns any signal by columns: a table with its dates and text, and a recording in its physical units. */
  decodeTable(data: Bytes, options: ReadOptions = {}): Table {
    const host = this.#do("table", data, limited(options));
    const columns = host.columns.map(({ name, type, time, texts }, i) =>
      type === "text" ? { name, type, time, values: texts } : { name, type, time, values: new Float64Array(host.output(i).take()) },
    );
    return { ...host.description, frames: columns[0]?.values.length ?? 0, columns };
  }

  /** Returns a stream, or a signal file, as a file of the given kind. */
  convert(data: Bytes, kind: Kind, options: ConvertOptions = {}): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.#do("convert", data, { ...limited(options), kind }).output(0).take());
  }

  #do(job: Job, data: Bytes, options: ReadOptions & { kind?: Kind }): Host {
    const host = new Host(viewOf(data), options);
    this.#run(job, requestOf(options), host);
    if (job !== "describe") {
      host.progress(1);
    }
    if (host.failure) {
      throw host.failure.cause;
    }
    return host;
  }
}

function limited<Options extends ReadOptions>(options: Options): Options {
  return { ...options, maxSamples: options.maxSamples ?? MAX_SAMPLES };
}

function viewOf(data: Bytes): Uint8Array {
  if (ArrayBuffer.isView(data)) {
    return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  }
  if (Object.prototype.toString.call(data) !== "[object ArrayBuffer]") {
    throw new NutcError("options", "the input must be a file's content, as a Uint8Array or an ArrayBuffer");
  }
  return new Uint8Array(data);
}

/** Returns the `request` of ../wasm/job.go. JSON has no place for the hooks, so they drop out. */
function requestOf({ start, duration, salvage, file, ...rest }: ReadOptions): string {
  const input = { [typeof start === "string" ? "timestamp" : "start"]: start, duration, salvage, file };
  const named = Object.entries(rest).map(([key, value]) => [key.replace(/[A-Z]/g, (c) => `_${c.toLowerCase()}`), value] as const);
  return JSON.stringify({ ...Object.fromEntries(named), input }, (key, value: unknown) => {
    if (typeof value === "number" && !Number.isFinite(value)) {
      throw new NutcError("options", `${key} cannot be ${value}`); // JSON would make it null, which means unset
    }
    return value;
  });
}
