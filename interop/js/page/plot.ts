// The lanes of the plot, and moving about in them.
import { axisOf } from "./axis.js";
import type { Axis } from "./axis.js";
import { byId, make, part } from "./dom.js";
import { drawAxis, drawTraces, MARGIN } from "./draw.js";
import type { Role, View } from "./draw.js";
import { number } from "./format.js";
import type { Opened, Trial } from "./jobs.js";
import type { Trace } from "./trace.js";

const LANES_AT_ONCE = 6;
const FEWEST_FRAMES = 16;

/** One channel. A stream has only its decoded trace. */
export interface Lane {
  name: string;
  unit: string;
  sparse: boolean;
  largest?: number;
  original?: Trace;
  decoded?: Trace;
  error?: Trace;
}

export function lanesOf(signal: Opened, trial?: Trial): Lane[] {
  return signal.traces.map((trace, i) => {
    const { name = "", unit = "", rate = signal.rate } = signal.channels[i + Number(signal.timed)] ?? {};
    return { name, unit, sparse: rate < signal.rate, [signal.mode ? "decoded" : "original"]: trace, ...trial?.channels[i] };
  });
}

export class Plot {
  view: View = { from: 0, to: 1 };

  readonly #element = part("plot");
  readonly #pages = byId("channels", HTMLSelectElement);
  readonly #magnify = byId("magnify", HTMLInputElement);
  #axis?: Axis;
  #last = 1;
  #lanes: Lane[] = [];
  #shown: { lane: Lane; readout: HTMLElement; signal: HTMLCanvasElement; error: HTMLCanvasElement }[] = [];
  #drawing = 0;

  constructor() {
    const redraw = this.#redraw.bind(this);
    new ResizeObserver(redraw).observe(this.#element);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);
    this.#pages.onchange = this.#layOut.bind(this);
    this.#magnify.onchange = redraw;
    this.#listen();
  }

  /** The lanes that are on the page. */
  get lanes(): Lane[] {
    return this.#shown.map(({ lane }) => lane);
  }

  /** Starts on a new signal, all of it in view. */
  open(signal: Opened): void {
    const { length } = signal.traces;
    this.#pages.replaceChildren();
    for (let first = 0; first < length; first += LANES_AT_ONCE) {
      this.#pages.add(new Option(`Channels ${first + 1} to ${Math.min(first + LANES_AT_ONCE, length)} of ${length}`, String(first)));
    }
    this.#pages.hidden = length <= LANES_AT_ONCE;
    this.#axis = axisOf(signal);
    this.#last = Math.max(1, signal.frames - 1);
    this.view = { from: 0, to: this.#last };
    this.show(lanesOf(signal));
  }

  show(lanes: Lane[]): void {
    this.#lanes = lanes;
    this.#layOut();
  }

  /** Puts the cursor on a frame and reads out its samples, or hides it. */
  point(frame = NaN): void {
    const { from, to } = this.view;
    const [cursor, inView] = [part("cursor"), frame >= from && frame <= to];
    cursor.hidden = !inView;
    cursor.style.left = `calc(${MARGIN}px + (100% - ${MARGIN}px) * ${(frame - from) / (to - from)})`;
    for (const { lane, readout } of this.#shown) {
      const value = (lane.decoded ?? lane.original)?.values[Math.round(frame)] ?? NaN;
      readout.textContent = inView ? `${Number.isNaN(value) ? "no sample" : number(value, 8)} at ${this.#label(frame)}` : "";
    }
  }

  #label(frame: number): string {
    return this.#axis?.label(Math.round(frame)) ?? "";
  }

  #layOut(): void {
    const first = Number(this.#pages.value);
    this.#shown = this.#lanes
      .slice(first, first + LANES_AT_ONCE)
      .map((lane) => ({ lane, readout: make("output"), signal: make("canvas"), error: make("canvas") }));
    const blocks = this.#shown.map(({ lane, readout, signal, error }) => {
      const key = (role: Role, text: string = role): HTMLElement[] => (lane[role] ? [Object.assign(make("span", text), { className: role })] : []);
      const loss = lane.largest ? `error, at most ${number(lane.largest)} ${lane.unit}` : "no error";
      const name = make("strong", lane.unit ? `${lane.name} (${lane.unit})` : lane.name);
      readout.ariaLive = "off";
      error.hidden = !lane.largest;
      const caption = make("p", name, readout, ...key("original"), ...key("decoded"), ...key("error", loss));
      return Object.assign(make("div", caption, signal, error), { className: "lane" });
    });
    part("lanes").style.setProperty("--lanes", String(blocks.length));
    part("lanes").replaceChildren(...blocks);
    this.#redraw();
  }

  #redraw(): void {
    const { view } = this;
    part("span").textContent = `${this.#axis?.name ?? ""} ${this.#label(view.from)} to ${this.#label(view.to)}`;
    cancelAnimationFrame(this.#drawing);
    this.#drawing = requestAnimationFrame(() => {
      if (this.#element.clientWidth <= MARGIN) {
        return; // it is hidden
      }
      const ticks = this.#axis?.ticks(view.from, view.to, this.#element.clientWidth / 85) ?? [];
      drawAxis(byId("axis", HTMLCanvasElement), view, ticks);
      for (const { lane, signal, error } of this.#shown) {
        const traces = (...roles: Role[]): [Role, Trace][] => roles.flatMap((role) => (lane[role] ? [[role, lane[role]]] : []));
        const scale = drawTraces(signal, view, ticks, traces("original", "decoded"), lane.sparse);
        if (!error.hidden) {
          drawTraces(error, view, ticks, traces("error"), lane.sparse, this.#magnify.checked ? 0 : scale);
        }
      }
    });
  }

  /** Scales the view about a place in it, from 0 to 1, and moves it by a share of its width. */
  #move(scale: number, shift = 0, place = 0.5): void {
    const before = this.view.to - this.view.from;
    const span = Math.min(Math.max(before * scale, FEWEST_FRAMES), this.#last);
    const from = Math.min(Math.max(this.view.from + place * (before - span) + shift * span, 0), this.#last - span);
    this.view = { from, to: from + span };
    this.#redraw();
  }

  #listen(): void {
    const element = this.#element;
    const placeOf = (x: number): number => (x - element.getBoundingClientRect().left - MARGIN) / (element.clientWidth - MARGIN);
    const keys: Partial<Record<string, [scale: number, shift: number]>> = {
      "+": [0.5, 0],
      "=": [0.5, 0],
      "-": [2, 0],
      ArrowLeft: [1, -0.2],
      ArrowRight: [1, 0.2],
    };
    for (const [id, scale] of [["zoom-in", 0.5], ["zoom-out", 2], ["zoom-all", Infinity]] as const) {
      part(id).onclick = () => {
        this.#move(scale);
      };
    }
    element.onkeydown = (event) => {
      const motion = keys[event.key];
      if (motion && !event.ctrlKey && !event.metaKey && !event.altKey) {
        event.preventDefault();
        this.#move(...motion);
      }
    };
    element.onwheel = (event) => {
      const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
      if (event.deltaY > 0 && this.view.to - this.view.from >= this.#last && !event.ctrlKey) {
        return; // there is no more to show, so the page scrolls
      }
      event.preventDefault();
      this.#move(2 ** ((pixels * event.deltaY) / 200), (pixels * event.deltaX) / element.clientWidth, placeOf(event.clientX));
    };
    let held = 0;
    element.onpointerdown = (event) => {
      element.setPointerCapture(event.pointerId);
      held = placeOf(event.clientX);
    };
    element.onpointermove = (event) => {
      const place = placeOf(event.clientX);
      if (element.hasPointerCapture(event.pointerId)) {
        this.#move(1, held - place);
        held = place;
      }
      this.point(this.view.from + place * (this.view.to - this.view.from));
    };
    element.onpointerleave = () => {
      this.point();
    };
  }
}
