// Errors and warnings, and the form that answers what a file left open.
import { NutcError } from "../src/index.js";
import type { FileOptions } from "../src/index.js";
import { byId, make, part } from "./dom.js";
import { bytes, number } from "./format.js";
import { MAX_BYTES, MAX_SAMPLES } from "./jobs.js";
import { Stopped } from "./runner.js";

const MOST_WARNINGS = 20;

export const hints = byId("hints", HTMLFormElement);

/** Calls each option in one of the codec's messages by the label of its field. */
function byLabels(message: string): string {
  return message.replace(/\bfile\.(?:csv\.)?(\w+)/g, (option, name: string) => {
    const label = hints.querySelector(`input[name="${name}"]`)?.parentElement?.textContent.trim();
    return label ? `“${label}”` : option;
  });
}

function sentence(message: string): string {
  const text = byLabels(message);
  return text.charAt(0).toUpperCase() + text.slice(1) + (text.endsWith(".") ? "" : ".");
}

/** Shows why something failed. If that was reading a file, it offers what might mend that. */
export function showProblem(title: string, error: unknown, reading = false): void {
  if (error instanceof Stopped) {
    return;
  }
  const code = error instanceof NutcError ? error.code : undefined;
  const message = error instanceof Error ? error.message : String(error);
  part("problem-title").textContent = title;
  part("problem-text").textContent =
    code === "too-large"
      ? `It is too large for this page, which takes up to ${bytes(MAX_BYTES)} and ${number(MAX_SAMPLES / 1e6)} million samples. ` +
        "Try a part of it, or use the encoder and decoder programs, which take any length."
      : sentence(message);

  if (reading) {
    offerHints(message, part("problem-text"));
  }
  part("salvage").hidden = !reading || code !== "damaged";
  part("problem").hidden = false;
}

/** The codec's messages name the options that would settle a doubt. This shows the fields for those, and any that are in use. */
export function offerHints(message: string, below: HTMLElement): void {
  const labels = [...hints.querySelectorAll("label")];
  for (const label of labels) {
    label.hidden = !label.querySelector("input")?.value && !byLabels(message).includes(byLabels(label.dataset.option ?? "file."));
  }
  hints.hidden = labels.every((label) => label.hidden);
  below.after(hints);
}

export function hinted(): FileOptions {
  const filled = [...hints.querySelectorAll("input")].filter((input) => input.value !== "");
  const values = Object.fromEntries(filled.map((input) => [input.name, input.type === "number" ? input.valueAsNumber : input.value]));
  const { raw, rate, channels, ...csv } = values;
  return { raw, rate, channels, csv } as FileOptions;
}

export function clearProblem(): void {
  part("problem").hidden = true;
}

export function warn(message: string): void {
  const [list, text] = [part("warnings"), sentence(message)];
  if (list.children.length < MOST_WARNINGS && ![...list.children].some((item) => item.textContent === text)) {
    list.append(make("li", text));
  }
}
