/** A file's content. */
export type Bytes = Uint8Array | ArrayBuffer;

/** Samples with their channels interleaved. In floats, NaN is a missing sample. */
export type Samples = Int8Array | Int16Array | Int32Array | Float32Array | Float64Array;

/** A kind of signal file. */
export type Kind = "wav" | "flac" | "csv" | "edf" | "bdf" | "raw";

export interface Hooks {
  /** Is told how much is done, from 0 to 1. What it throws ends the work, and is thrown on. */
  onProgress?: (fraction: number) => void;
  /** Is told of damage, and of whatever an output cannot hold as it was. */
  onWarning?: (message: string) => void;
}

/** What a file does not say for itself. Each is as the encoder's flag of that name. */
export interface FileOptions {
  /** The file's name, whose extension tells the kinds that have no header. */
  path?: string;
  raw?: string;
  rate?: number;
  channels?: number;
  ignoreLength?: boolean;
  noTags?: boolean;
  csv?: {
    delimiter?: string;
    decimal?: "point" | "comma";
    charset?: string;
    dataLine?: number;
    timeColumn?: string;
    timeUnit?: "ns" | "us" | "ms" | "s" | "min" | "h" | "d";
    dateOrder?: "dmy" | "mdy" | "ymd";
    skipColumns?: string[];
    exactColumns?: string[];
    missing?: string[];
    blankRows?: "skip" | "missing";
    badRows?: "skip" | "missing";
    roundNumbers?: boolean;
  };
}

export interface ReadOptions extends Hooks {
  /** Seconds from the beginning, or for a table a time such as "2024-03-01T10:00". */
  start?: number | string;
  /** Seconds. */
  duration?: number;
  /** Reads what damage has taken from a stream as missing samples, with a warning. */
  salvage?: boolean;
  /** Refuses a longer signal. Where the samples are returned, the default is 2²⁷. */
  maxSamples?: number;
  file?: FileOptions;
}

export interface ConvertOptions extends ReadOptions {
  /** Writes a table as UTF-8 with commas and one header line, and not the way that it went in. */
  plainCsv?: boolean;
  /** Writes a table's text as it was, even if a spreadsheet would run it. */
  keepFormulas?: boolean;
}

/** How to encode, with at most one target. Each is as the encoder's flag of that name. */
export interface CodingOptions {
  snr?: number;
  segSnr?: number;
  /** One bound, one for each named channel, or a list with one for each channel in the samples' own units. */
  maxError?: number | Record<string, number> | number[];
  /** In kbit/s. */
  bitrate?: number;
  lossless?: boolean;
  threshold?: number;
  adaptiveThreshold?: number;
  beatBits?: number;

  tune?: "listening";
  preset?: "default" | "better" | "best";
  mode?: "residual" | "flagged" | "adpcm" | "g726" | "pcm";
  predictor?: "lattice" | "kalman-rls" | "rls";
  order?: number;
  forgetting?: number;
  bits?: number;
  law?: "mulaw" | "alaw" | "linear";
  packing?: "entropy" | "fixed";
}

export interface EncodeOptions extends CodingOptions, Hooks {
  /** Frames a second. */
  rate: number;
  /** 1 by default. */
  channels?: number;
}

/** A stream, and what its encoder measured. */
export interface Encoded {
  data: Uint8Array<ArrayBuffer>;
  frames: number;
  /** In decibels, and Infinity if nothing was lost. For a table it is the worst column's. */
  snr: number;
  /** NaN for silence, a table, or a rate below 4 kHz. */
  segSnr: number;
  maxError: number;
}

/** A sample x stands for gain·x + offset of the unit. A slow channel is NaN between its samples. */
export interface Channel {
  name: string;
  rate: number;
  unit: string;
  gain: number;
  offset: number;
}

export interface Description {
  /** The kind of file that gives the signal back as it was. */
  kind: Kind;
  rate: number;
  encoding: "integer" | "float" | "mulaw" | "alaw" | "table";
  sampleBits: number;
  /** Whether the first channel is a table's time. */
  timed: boolean;
  channels: Channel[];
  /** −1 if only reading will tell. */
  frames: number;
  /** Such as "snr 30". This, the mode and the preset are empty unless the input is a stream. */
  target: string;
  mode: string;
  preset: string;
}

/** Text that travels beside a frame. It need not be UTF-8. */
export interface Note {
  frame: number;
  key: number;
  bytes: Uint8Array;
}

export interface Signal extends Description {
  /** In the signal's own units, with the channels interleaved and NaN for a missing one. */
  samples: Float64Array<ArrayBuffer>;
  notes: Note[];
}

export interface NumberColumn {
  name: string;
  /** Dates are seconds since 1970: in UTC if zoned, and otherwise on a clock with no zone. */
  type: "numbers" | "whole" | "dates" | "zoned" | "elapsed" | "ticks";
  /** Whether it is the table's time. */
  time: boolean;
  values: Float64Array<ArrayBuffer>;
}

export interface TextColumn {
  name: string;
  type: "text";
  time: boolean;
  values: (string | null)[];
}

export interface Table extends Description {
  columns: (NumberColumn | TextColumn)[];
}

export type ErrorCode = "options" | "input" | "damaged" | "too-large";

/** A refusal, whose message names the cause. */
export class NutcError extends Error {
  override readonly name = "NutcError";

  constructor(
    readonly code: ErrorCode,
    message: string,
  ) {
    super(message);
  }
}
