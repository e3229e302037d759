// Runs one job at a time in the worker, and shows its progress.
import { fetchProgram, NutcError } from "../src/index.js";
import { byId, part } from "./dom.js";
import type { Jobs } from "./jobs.js";
import type { Order, Report } from "./worker.js";

/** The rejection of a job that was stopped, or that a newer one replaced. */
export class Stopped extends Error {}

const bar = byId("progress", HTMLProgressElement);
const program = fetchProgram();
program.catch(() => undefined); // the first job reports it

let worker: Worker | undefined;
let abandon: ((reason: Error) => void) | undefined;

/** The codec cannot be interrupted, so its thread is ended. */
export function stop(reason: Error = new Stopped()): void {
  if (abandon) {
    worker?.terminate();
    worker = undefined;
    abandon(reason);
    idle();
  }
}

function idle(): void {
  abandon = undefined;
  bar.hidden = part("busy").hidden = true;
}

function showProgress(label: string, fraction: number): void {
  bar.value = fraction;
  bar.hidden = part("busy").hidden = false;
  part("status").textContent = `${label}… ${Math.round(100 * fraction)}%`;
}

export function run<Name extends keyof Jobs>(
  name: Name,
  request: Jobs[Name]["request"],
  label: string,
  warn: (message: string) => void,
): Promise<Jobs[Name]["result"]> {
  stop();
  showProgress(label, 0);
  const own = (worker ??= new Worker(new URL("./worker.js", import.meta.url), { type: "module" }));
  return new Promise((resolve, reject) => {
    abandon = reject;
    const fail = (message: string): void => {
      if (own === worker) {
        stop(new Error(message));
      }
    };
    own.onerror = (event) => {
      fail(event.message || "the page's worker could not be started");
    };
    own.onmessage = ({ data }: MessageEvent<Report<Jobs[Name]["result"]>>) => {
      if (own !== worker) {
        return;
      } else if ("progress" in data) {
        showProgress(label, data.progress);
      } else if ("warning" in data) {
        warn(data.warning);
      } else if ("result" in data) {
        idle();
        resolve(data.result);
      } else if (data.code) {
        idle();
        reject(new NutcError(data.code, data.failure));
      } else {
        fail(data.failure);
      }
    };
    program
      .then((program) => {
        own.postMessage({ name, request, program } satisfies Order<Name>);
      })
      .catch((error: unknown) => {
        fail(String(error));
      });
  });
}
