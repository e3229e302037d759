// The package's entry in browsers and workers.
import { Nutc } from "./nutc.js";
import { compile, start } from "./runtime.js";

export type { Nutc };
export * from "./types.js";

/** Fetches and compiles the WebAssembly program. The result can be posted to workers. */
export async function fetchProgram(url: URL | string = new URL("./nutc.wasm.xz", import.meta.url)): Promise<WebAssembly.Module> {
  const response = await fetch(url);
  if (!response.ok) {
    throw new Error(`${String(url)} could not be loaded: HTTP ${response.status}`);
  }
  const file = await response.blob();
  return compile(file).catch((cause: unknown) => {
    throw new Error(`${String(url)} is damaged, or WebAssembly is turned off`, { cause });
  });
}

/** Starts the codec. */
export async function load(program?: WebAssembly.Module): Promise<Nutc> {
  return new Nutc(await start(program ?? (await fetchProgram())));
}
