// The package's entry in Node, which cannot fetch a file.
import { readFile } from "node:fs/promises";

import { load as loadProgram } from "./index.js";
import type { Nutc } from "./nutc.js";
import { compile } from "./runtime.js";

export * from "./index.js";

/** Starts the codec. */
export async function load(program?: WebAssembly.Module): Promise<Nutc> {
  return loadProgram(program ?? (await compile(new Blob([await readFile(new URL("./nutc.wasm.xz", import.meta.url))]))));
}
