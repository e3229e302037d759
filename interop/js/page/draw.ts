// Paints the canvases.
import { multiples, roundStep } from "./axis.js";
import type { Tick } from "./axis.js";
import { stepped } from "./format.js";
import { extent } from "./trace.js";
import type { Extent, Trace } from "./trace.js";

/** The frames at the left and right edges. */
export interface View {
  from: number;
  to: number;
}

/** Each has the colour of that name in style.css. */
export type Role = "original" | "decoded" | "error";

/** The pixels at the left that hold the scale. */
export const MARGIN = 58;
const PADDING = 6;

const colour = (name: string): string => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

class Surface {
  readonly pen: CanvasRenderingContext2D;
  readonly width: number;
  readonly height: number;

  constructor(
    canvas: HTMLCanvasElement,
    readonly view: View,
  ) {
    [this.width, this.height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [this.width * devicePixelRatio, this.height * devicePixelRatio];
    const pen = canvas.getContext("2d");
    if (!pen) {
      throw new Error("this browser cannot draw on a canvas");
    }
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = `11.5px ${getComputedStyle(canvas).fontFamily}`;
    pen.textBaseline = "middle";
    pen.lineJoin = pen.lineCap = "round";
    this.pen = pen;
  }

  x(frame: number): number {
    return MARGIN + ((frame - this.view.from) / (this.view.to - this.view.from)) * (this.width - MARGIN);
  }
}

export function drawAxis(canvas: HTMLCanvasElement, view: View, ticks: Tick[]): void {
  const surface = new Surface(canvas, view);
  const { pen } = surface;
  pen.fillStyle = colour("quiet");
  let free = 0;
  for (const { frame, label } of ticks) {
    const { width } = pen.measureText(label);
    const left = surface.x(frame) - width / 2;
    if (left >= free && left + width <= surface.width) {
      pen.fillText(label, left, 13);
      free = left + width + 12;
    }
  }
}

/**
 * Draws traces on one scale, and returns it in units a pixel. It fits what is in view, but is no
 * finer than the finest. A sparse trace is joined across its gaps.
 */
export function drawTraces(canvas: HTMLCanvasElement, view: View, ticks: Tick[], traces: [Role, Trace][], sparse: boolean, finest = 0): number {
  const surface = new Surface(canvas, view);
  const { pen, width, height } = surface;
  const inner = height - 2 * PADDING;
  const extents = traces.map(([, trace]) => extent(trace, Math.floor(view.from), Math.ceil(view.to) + 1));
  if (finest > 0) {
    extents.push([(-finest * inner) / 2, (finest * inner) / 2]);
  }
  const [low, high] = roomy([Math.min(...extents.map((e) => e[0])), Math.max(...extents.map((e) => e[1]))]);
  const y = (value: number): number => PADDING + ((high - value) / (high - low)) * inner;

  const step = roundStep((high - low) / (inner / Math.max(14, inner / 8)));
  const [line, quiet] = [colour("line"), colour("quiet")];
  pen.textAlign = "right";
  for (const value of multiples(step, low, high)) {
    pen.fillStyle = line;
    pen.fillRect(MARGIN, Math.round(y(value)), width, 1);
    pen.fillStyle = quiet;
    pen.fillText(stepped(value, step), MARGIN - 8, y(value), MARGIN - 8);
  }
  pen.fillStyle = line;
  for (const { frame } of ticks.filter((tick) => tick.frame >= view.from)) {
    pen.fillRect(Math.round(surface.x(frame)), 0, 1, height);
  }

  pen.rect(MARGIN, 0, width, height);
  pen.clip();
  const crowded = view.to - view.from > 2 * (width - MARGIN);
  for (const [role, trace] of traces) {
    pen.strokeStyle = pen.fillStyle = colour(role);
    if (crowded) {
      drawEnvelope(surface, trace, y, sparse);
    } else {
      pen.lineWidth = role === "original" ? 2.6 : 1.3;
      drawLine(surface, trace, y, sparse);
    }
  }
  return (high - low) / inner;
}

/** Gives a height to an extent that is flat or empty. */
function roomy([low, high]: Extent): Extent {
  const room = Math.abs(low) / 100 || 1;
  return low < high ? [low, high] : low === high ? [low - room, low + room] : [-1, 1];
}

/** Fills each column of pixels from its least sample to its greatest. Columns overlap by a sample, to join up. */
function drawEnvelope({ pen, width, view }: Surface, trace: Trace, y: (value: number) => number, sparse: boolean): void {
  const columns = Math.round((width - MARGIN) * devicePixelRatio);
  const frame = (column: number): number => Math.floor(view.from + (column / columns) * (view.to - view.from));
  let start = frame(0);
  for (let column = 0; column < columns; column++) {
    let end = frame(column + 1);
    while (sparse && end > start && Number.isNaN(trace.values[end])) {
      end--;
    }
    const [low, high] = extent(trace, start, end + 1);
    start = end;
    if (low <= high) {
      pen.fillRect(MARGIN + column / devicePixelRatio, y(high) - 0.6, 1 / devicePixelRatio, y(low) - y(high) + 1.2);
    }
  }
}

function drawLine(surface: Surface, { values }: Trace, y: (value: number) => number, sparse: boolean): void {
  const { pen, view } = surface;
  const dotted = surface.x(1) - surface.x(0) > 8;
  const [line, dots] = [new Path2D(), new Path2D()];
  let joined = false;
  for (let frame = Math.floor(view.from); frame <= Math.ceil(view.to); frame++) {
    const [across, down] = [surface.x(frame), y(values[frame] ?? NaN)];
    if (!Number.isFinite(down)) {
      joined &&= sparse;
      continue;
    }
    if (!joined) {
      line.moveTo(across - 0.1, down); // so that a lone sample leaves a mark
    }
    line.lineTo(across, down);
    joined = true;
    if (dotted) {
      dots.moveTo(across, down);
      dots.arc(across, down, pen.lineWidth + 1, 0, 2 * Math.PI);
    }
  }
  pen.stroke(line);
  pen.fill(dots);
}
