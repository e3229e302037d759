/** Samples, with the extremes of each block so that millions can be drawn at once. */
export interface Trace {
  values: Float64Array<ArrayBuffer> | Float32Array<ArrayBuffer>;
  lows: Float64Array<ArrayBuffer>;
  highs: Float64Array<ArrayBuffer>;
}

/** The least and greatest of some samples. If there are none, the first is above the second. */
export type Extent = [low: number, high: number];

const BLOCK = 128;

export function traceOf(values: Trace["values"]): Trace {
  const blocks = Math.floor(values.length / BLOCK);
  const trace = { values, lows: new Float64Array(blocks), highs: new Float64Array(blocks) };
  for (let block = 0; block < blocks; block++) {
    [trace.lows[block], trace.highs[block]] = widen([Infinity, -Infinity], values, block * BLOCK, (block + 1) * BLOCK);
  }
  return trace;
}

/** Returns the extent of the finite samples from one index up to another. */
export function extent({ values, lows, highs }: Trace, from = 0, to = values.length): Extent {
  const found: Extent = [Infinity, -Infinity];
  const [first, last] = [Math.ceil(from / BLOCK), Math.floor(to / BLOCK)];
  if (first >= last) {
    return widen(found, values, from, to);
  }
  widen(found, values, from, first * BLOCK);
  widen(found, lows, first, last);
  widen(found, highs, first, last);
  return widen(found, values, last * BLOCK, to);
}

/** Returns the largest size of any sample. */
export function peak(trace: Trace): number {
  const [low, high] = extent(trace);
  return Math.max(0, -low, high);
}

function widen(found: Extent, values: Trace["values"], from: number, to: number): Extent {
  let [low, high] = found;
  for (let i = from; i < to; i++) {
    const x = values[i] ?? NaN;
    if (Number.isFinite(x)) {
      low = Math.min(low, x);
      high = Math.max(high, x);
    }
  }
  found[0] = low;
  found[1] = high;
  return found;
}
