// The page: opens a file, tries the chosen promise on it, and saves the result.
import { NutcError } from "../src/index.js";
import type { CodingOptions, Kind } from "../src/index.js";
import { byId, chosen, download, part } from "./dom.js";
import { MAX_BYTES } from "./jobs.js";
import type { Input, Opened } from "./jobs.js";
import { Player } from "./player.js";
import { lanesOf, Plot } from "./plot.js";
import { clearProblem, hinted, hints, offerHints, showProblem, warn } from "./problems.js";
import { showSignal, showTrial } from "./report.js";
import { run, stop } from "./runner.js";
import { sample } from "./samples.js";
import { targetOf } from "./targets.js";

/** How long the slider must rest before the work starts, in milliseconds. */
const REST = 80;
/** This is 30 dB, or half a percent of a range. */
const FIRST_PLACE = 33;

const plot = new Plot();
const player = new Player(plot);
const slider = byId("slider", HTMLInputElement);
const picker = byId("file", HTMLInputElement);
const saveButtons = document.querySelectorAll<HTMLButtonElement>("[data-save]");

/** The latest file, whether or not it could be read. */
let input: Input | undefined;
let signal: Opened | undefined;
/** What the figures on the page describe, and so what is saved. */
let stream: Input | undefined;
let resting = 0;

function setStream(next?: Input): void {
  stream = next;
  part("results").ariaBusy = String(!next);
  for (const button of saveButtons) {
    button.disabled = !next;
  }
}

function openAfresh(file: File | undefined): void {
  if (file) {
    hints.reset();
    void open(file);
  }
}

async function open(file: File, salvage = false): Promise<void> {
  const own = (input = { file, options: { salvage, file: { path: file.name, ...hinted() } } });
  signal = undefined;
  clearTimeout(resting);
  stop();
  player.stop();
  plot.show([]);
  setStream();
  clearProblem();
  part("warnings").replaceChildren();
  try {
    if (file.size > MAX_BYTES) {
      throw new NutcError("too-large", "the file is too large");
    }
    signal = await run("open", own, "Reading", warn);
    present(own, signal);
  } catch (error) {
    showProblem(`${file.name} could not be opened`, error, true);
  }
  if (input === own) {
    part("welcome").hidden = Boolean(signal);
    part("signal").hidden = part("again").hidden = !signal;
  }
}

function present(own: Input, opened: Opened): void {
  const isStream = opened.mode !== "";
  part("controls").hidden = part("save-nutc").hidden = part("hearing").hidden = part("magnifier").hidden = isStream;
  part("save-original").hidden = !["flac", "edf", "bdf"].includes(opened.kind);
  part("save-original").textContent = `Save ${opened.kind.toUpperCase()}`;
  showSignal(own.file, opened);
  offerHints(part("warnings").textContent, part("warnings"));
  plot.open(opened);
  player.rate = opened.rate;
  if (isStream) {
    setStream(own);
    return;
  }
  const target = opened.encoding === "table" ? "maxError" : "snr";
  document.querySelectorAll<HTMLInputElement>("input[name=target]").forEach((radio) => (radio.checked = radio.value === target));
  slider.valueAsNumber = FIRST_PLACE;
  retarget();
}

function retarget(): void {
  if (!input || !signal) {
    return;
  }
  const [own, opened, name] = [input, signal, chosen("target")];
  const { coding, words } = targetOf(name, slider.valueAsNumber / 100, opened);
  part("promise").textContent = slider.ariaValueText = words;
  slider.disabled = name === "lossless";
  part("tuning").hidden = name !== "bitrate" || opened.encoding === "table" || opened.rate < 8000;
  if (!part("tuning").hidden && byId("listening", HTMLInputElement).checked) {
    coding.tune = "listening";
  }
  coding.preset = byId("preset", HTMLSelectElement).value as NonNullable<CodingOptions["preset"]>;
  stop();
  setStream();
  clearTimeout(resting);
  resting = window.setTimeout(() => void attempt(own, opened, coding), REST);
}

async function attempt(own: Input, opened: Opened, coding: CodingOptions): Promise<void> {
  try {
    const trial = await run("trial", { ...own, coding }, "Encoding", warn);
    clearProblem();
    showTrial(own.file, opened, trial);
    plot.show(lanesOf(opened, trial));
    player.refresh();
    setStream({ file: new File([trial.data], renamed(own.file, ".nutc")), options: {} });
  } catch (error) {
    showProblem("That promise cannot be kept", error); // the old figures stay dimmed, and cannot be saved
  }
}

const renamed = (file: File, ending: string): string => file.name.replace(/\.[^.]*$/, "") + ending;

async function save(choice: string): Promise<void> {
  if (!stream || !signal) {
    return;
  }
  if (choice === "nutc") {
    download(stream.file, stream.file.name);
    return;
  }
  const kind = choice === "original" ? signal.kind : (choice as Kind);
  const name = renamed(stream.file, `${signal.mode ? "" : "-decoded"}.${kind}`); // a copy must not pass for the original
  try {
    clearProblem();
    download(await run("convert", { ...stream, kind }, "Writing", warn), name);
  } catch (error) {
    showProblem(`${name} could not be written`, error);
  }
}

document.addEventListener("click", ({ target }) => {
  const data = target instanceof HTMLElement ? target.dataset : {};
  if (data.sample) {
    sample(data.sample).then(openAfresh, (error: unknown) => {
      showProblem("The sample could not be loaded", error);
    });
  } else if (data.save) {
    void save(data.save);
  } else if ("choose" in data) {
    picker.click();
  }
});
picker.onchange = () => {
  openAfresh(picker.files?.[0]);
  picker.value = ""; // so that the same file can be chosen again
};
document.ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add("dropping");
};
document.ondragleave = document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove("dropping");
  openAfresh(event.type === "drop" ? event.dataTransfer?.files[0] : undefined);
};
hints.onsubmit = (event) => {
  event.preventDefault();
  void (input && open(input.file));
};
part("salvage").onclick = () => input && open(input.file, true);
part("controls").oninput = retarget;
part("stop").onclick = () => {
  stop();
  part("promise").append(stream ? "" : " (stopped)");
};
document.body.classList.add("started");
