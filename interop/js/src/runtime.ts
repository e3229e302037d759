// Starts the Go program in ../wasm, and answers its calls.
import { newScope } from "./go.js";
import { NutcError } from "./types.js";
import type { Description, Encoded, ErrorCode, Hooks, Note, NumberColumn, TextColumn } from "./types.js";
import { XzReadableStream } from "./xz.js";

export type Job = "describe" | "encode" | "decode" | "table" | "convert";
export type Run = (job: Job, request: string, host: Host) => void;

/** Compiles the content of nutc.wasm.xz. */
export async function compile(file: Blob): Promise<WebAssembly.Module> {
  return WebAssembly.compile(await new Response(new XzReadableStream(file.stream())).arrayBuffer());
}

export async function start(program: WebAssembly.Module): Promise<Run> {
  const scope = newScope();
  const go = new scope.Go();
  const ended = go.run(await WebAssembly.instantiate(program, go.importObject));
  if (!scope.run) {
    await ended;
    throw new Error("this is not the WebAssembly program of nutc");
  }
  return scope.run;
}

/** Bytes that grow as they are written. */
class Output {
  #buffer = new Uint8Array();
  #length = 0;

  reserve(at: number, length: number): Uint8Array {
    this.#length = Math.max(this.#length, at + length);
    if (this.#length > this.#buffer.length) {
      const larger = new Uint8Array(Math.ceil(1.5 * this.#length));
      larger.set(this.#buffer);
      this.#buffer = larger;
    }
    return this.#buffer.subarray(at, at + length);
  }

  take(): ArrayBuffer {
    const { buffer } = this.#buffer.slice(0, this.#length);
    this.#buffer = new Uint8Array();
    return buffer;
  }
}

/** Holds a job's input and results. Go calls its methods, and none of them may throw. */
export class Host {
  /** What a job that succeeds has set. */
  description!: Description;
  measured!: Omit<Encoded, "data">;
  readonly notes: Note[] = [];
  readonly columns: { name: string; type: (NumberColumn | TextColumn)["type"]; time: boolean; texts: TextColumn["values"] }[] = [];

  /** The first reason to stop. */
  failure?: { cause: unknown };

  readonly #outputs: Output[] = [];
  readonly #hooks: Hooks;
  #reported = 0;

  constructor(
    readonly input: Uint8Array,
    hooks: Hooks,
  ) {
    this.#hooks = hooks;
  }

  output(index: number): Output {
    return (this.#outputs[index] ??= new Output());
  }

  #guard<T>(action: () => T): T | undefined {
    try {
      return this.failure ? undefined : action();
    } catch (cause) {
      this.failure = { cause };
      return undefined;
    }
  }

  /** After a failure, Go is given somewhere to write until it next asks whether to go on. */
  reserve(output: number, at: number, length: number): Uint8Array {
    return this.#guard(() => this.output(output).reserve(at, length)) ?? new Uint8Array(length);
  }

  /** Reports each hundredth, and returns whether to go on. */
  progress(fraction: number): boolean {
    const hundredths = Math.floor(100 * Math.min(fraction, 1)) / 100;
    if (hundredths > this.#reported) {
      this.#reported = hundredths;
      this.#guard(() => this.#hooks.onProgress?.(hundredths));
    }
    return !this.failure;
  }

  warn(message: string): void {
    this.#guard(() => this.#hooks.onWarning?.(message));
  }

  fail(code: ErrorCode, message: string): void {
    this.failure ??= { cause: new NutcError(code, message) };
  }

  describe(json: string): void {
    const { sample_bits: sampleBits, ...rest } = JSON.parse(json) as Omit<Description, "sampleBits"> & { sample_bits: number };
    this.description = { ...rest, sampleBits };
  }

  measure(frames: number, snr: number, segSnr: number, maxError: number): void {
    this.measured = { frames, snr, segSnr, maxError };
  }

  annotate(json: string): void {
    for (const note of JSON.parse(json) as { frame: number; key: number; bytes: string }[]) {
      this.notes.push({ ...note, bytes: Uint8Array.from(atob(note.bytes), (c) => c.charCodeAt(0)) });
    }
  }

  column(name: string, type: (NumberColumn | TextColumn)["type"], time: boolean): void {
    this.columns.push({ name, type, time, texts: [] });
  }

  texts(json: string): void {
    (JSON.parse(json) as (TextColumn["values"] | null)[]).forEach((texts, i) => this.columns[i]?.texts.push(...(texts ?? [])));
  }
}
