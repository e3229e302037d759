// Numbers as the page writes them.

export function number(x: number, digits = 3): string {
  const size = Math.abs(x);
  if (size !== 0 && (size < 1e-5 || size >= 1e12)) {
    return x.toExponential(digits - 1).replace(/\.?0*e/, "e");
  }
  const options = size >= 10 ** digits ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits };
  return (x + 0).toLocaleString("en", options).replace("-", "−");
}

/** Writes a number with as many digits as tell it from those a step away. */
export function stepped(x: number, step: number): string {
  const digits = Math.floor(Math.log10(Math.abs(x) || step)) - Math.floor(Math.log10(step)) + 1;
  return number(x, Math.min(Math.max(digits || 1, 1), 17));
}

/** Uses the largest unit that the amount reaches, or else the last. */
function inUnits(amount: number, units: [number, string][]): string {
  const [size, name] = units.find(([size], i) => amount >= size || i === units.length - 1) ?? [1, ""];
  return `${number(amount / size)} ${name}`;
}

export const bytes = (n: number): string => inUnits(n, [[1e9, "GB"], [1e6, "MB"], [1e3, "kB"], [1, "bytes"]]);
export const hertz = (rate: number): string => inUnits(rate, [[1e6, "MHz"], [1e3, "kHz"], [1, "Hz"]]);
export const duration = (seconds: number): string => inUnits(seconds, [[86400, "days"], [3600, "h"], [60, "min"], [1, "s"], [1e-3, "ms"]]);
export const bitRate = (perSecond: number): string => inUnits(perSecond, [[1e6, "Mbit/s"], [1e3, "kbit/s"], [1, "bit/s"]]);
export const count = (n: number, noun: string): string => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;
