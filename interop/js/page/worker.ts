// The thread that runs the codec.
import { load, NutcError } from "../src/index.js";
import type { ErrorCode, Nutc } from "../src/index.js";
import { jobs } from "./jobs.js";
import type { Context, Jobs } from "./jobs.js";

export interface Order<Name extends keyof Jobs> {
  name: Name;
  request: Jobs[Name]["request"];
  program: WebAssembly.Module;
}

export type Report<Result> = { progress: number } | { warning: string } | { result: Result } | { failure: string; code: ErrorCode | undefined };

let nutc: Nutc | undefined;

function report(message: Report<unknown>): void {
  postMessage(message, { transfer: buffersIn(message) });
}

/** Lists the arrays' memory, so that it is handed over and not copied. */
function buffersIn(value: unknown): Transferable[] {
  if (ArrayBuffer.isView(value)) {
    return [value.buffer];
  }
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(buffersIn) : [];
}

async function work<Name extends keyof Jobs>({ name, request, program }: Order<Name>): Promise<void> {
  try {
    const context: Context = {
      nutc: (nutc ??= await load(program)),
      onProgress(progress) {
        report({ progress });
      },
      onWarning(warning) {
        report({ warning });
      },
    };
    report({ result: await jobs[name](context, request) });
  } catch (error) {
    report(error instanceof NutcError ? { failure: error.message, code: error.code } : { failure: String(error), code: undefined });
  }
}

addEventListener("message", (event: MessageEvent<Order<keyof Jobs>>) => void work(event.data));
