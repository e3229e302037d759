// The types of go.js, which the build makes from the Go toolchain's wasm_exec.js.
import type { Run } from "./runtime.js";

export interface GoRuntime {
  importObject: WebAssembly.Imports;
  run(instance: WebAssembly.Instance): Promise<void>;
}

/** Returns a new global object for a Go program. The program adds `run` to it. */
export function newScope(): { Go: new () => GoRuntime; run?: Run };
