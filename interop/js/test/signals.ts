// What the tests of the package and of the page share.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";

import type { Signal } from "../src/index.js";

export const ROOT = new URL("../../../../", import.meta.url);

export const speech = readFileSync(new URL("internal/demo/sample.wav", ROOT));

export const TABLE = `time,level,state
2024-03-01T10:00:00,1.5,idle
2024-03-01T10:01:00,,busy
2024-03-01T10:02:00,2.0,idle
2024-03-01T10:03:00,1.0,idle
`;

export function largestError(a: ArrayLike<number>, b: ArrayLike<number>): number {
  return a.length === b.length ? Array.from(a).reduce((most, x, i) => Math.max(most, Math.abs(x - (b[i] ?? NaN))), 0) : Infinity;
}

export function storedStreams(): { name: string; hash: string; data: Uint8Array }[] {
  const folder = new URL("testdata/streams/", ROOT);
  const lines = readFileSync(new URL("samples.sha256", folder), "utf8").trim().split("\n");
  return lines.map((line) => {
    const [hash = "", name = ""] = line.split("  ");
    return { name, hash, data: new Uint8Array(readFileSync(new URL(name, folder))) };
  });
}

/** As sampleHash in interop/stored_test.go: each note follows the samples of its frame. */
export function sampleHash({ samples, notes, channels }: Pick<Signal, "samples" | "notes" | "channels">): string {
  const hash = createHash("sha256");
  let done = 0;
  for (const { frame, key, bytes } of notes) {
    hash.update(samples.subarray(done, (done = (frame + 1) * channels.length)));
    hash.update(`${key}${quoted(bytes)}`);
  }
  return hash.update(samples.subarray(done)).digest("hex");
}

/** As Go's %q. */
function quoted(bytes: Uint8Array): string {
  const hex = (code: number, digits: number): string => code.toString(16).padStart(digits, "0");
  let text = "";
  for (let rest = Buffer.from(bytes); rest.length > 0; ) {
    const code = rest.toString("utf8", 0, 4).codePointAt(0) ?? 0;
    const character = String.fromCodePoint(code);
    const size = Buffer.byteLength(character);
    const valid = rest.subarray(0, size).equals(Buffer.from(character));
    const short = 'abtnvfr"\\'['\x07\b\t\n\v\f\r"\\'.indexOf(character)];
    if (short) {
      text += `\\${short}`;
    } else if (valid && /[\p{L}\p{M}\p{N}\p{P}\p{S} ]/u.test(character)) {
      text += character;
    } else if (!valid || size === 1) {
      text += `\\x${hex(rest.readUint8(), 2)}`;
    } else {
      text += size < 4 ? `\\u${hex(code, 4)}` : `\\U${hex(code, 8)}`;
    }
    rest = rest.subarray(valid ? size : 1);
  }
  return `"${text}"`;
}
