import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";

import { load } from "../src/node.js";
import type { CodingOptions, Samples } from "../src/node.js";
import { largestError, ROOT, sampleHash, speech, storedStreams, TABLE } from "./signals.js";

const nutc = await load();
const original = nutc.decode(speech).samples;
const stream = nutc.encodeFile(speech, { lossless: true }).data;
const text = (bytes: Uint8Array): string => Buffer.from(bytes).toString();

const folder = mkdtempSync(join(tmpdir(), "nutc-"));
after(() => {
  rmSync(folder, { recursive: true });
});

test("the stored streams decode to their hashes", () => {
  const streams = storedStreams();
  assert.ok(streams.length > 100);
  for (const { name, hash, data } of streams) {
    assert.equal(sampleHash(nutc.decode(data)), hash, name);
  }
});

test("it writes the bytes that the encoder program writes", () => {
  const [encoder, input, output] = [join(folder, "encoder"), join(folder, "in"), join(folder, "out.nutc")];
  execFileSync("go", ["build", "-o", encoder, "./cmd/encoder"], { cwd: ROOT });
  const cases: [Buffer, CodingOptions, string][] = [
    [speech, { snr: 25 }, "--snr 25"],
    [speech, { segSnr: 20 }, "--seg-snr 20"],
    [speech, { bitrate: 12, tune: "listening" }, "--bitrate 12 --tune listening"],
    [speech, { maxError: 9, preset: "better" }, "--max-error 9 --preset better"],
    [speech, { mode: "g726", bits: 3 }, "--mode g726 --bits 3"],
    [Buffer.from(TABLE), { maxError: { level: 0.2 } }, "--max-error level=0.2"],
  ];
  for (const [file, options, flags] of cases) {
    writeFileSync(input, file);
    rmSync(output, { force: true });
    execFileSync(encoder, [input, "-o", output, ...flags.split(" ")], { stdio: "pipe" });
    assert.ok(readFileSync(output).equals(nutc.encodeFile(file, options).data), flags);
  }
});

test("every type of array comes back exactly", () => {
  const arrays: Samples[] = [
    Int8Array.of(-128, 127, 0, 5),
    Int16Array.of(9, 9, -32768, 32767, 1, 2).subarray(2),
    Int32Array.of(-(2 ** 31), 2 ** 31 - 1, 3, 4),
    Float32Array.of(0.1, NaN, -1e30, 2),
    Float64Array.of(Math.PI, 1e-300, NaN, -7),
    new Int16Array(),
    ...["NUTC\0\0", "RIFF\0\0\0\0WAVEfmt ", "fLaC\0\0"].map((magic) => Int8Array.from(Buffer.from(magic))),
  ];
  for (const samples of arrays) {
    const signal = nutc.decode(nutc.encode(samples, { rate: 0.5, channels: 2, lossless: true }).data);
    assert.deepEqual([[...signal.samples], signal.rate, signal.frames], [[...samples], 0.5, samples.length / 2]);
  }
});

test("the bound holds, and the figures are measurements", () => {
  const encoded = nutc.encode(Int16Array.from(original), { rate: 8000, maxError: 20 });
  assert.equal(largestError(original, nutc.decode(encoded.data).samples), 20);
  assert.deepEqual([encoded.maxError, encoded.frames], [20, original.length]);
  assert.equal(nutc.describe(encoded.data).target, "max-error 20");
  assert.equal(nutc.encodeFile(speech, { lossless: true }).snr, Infinity);
});

test("files come back as they were", () => {
  assert.ok(speech.equals(nutc.convert(stream, "wav")));
  assert.deepEqual(nutc.decode(nutc.convert(stream.buffer, "flac")).samples, original);
  assert.equal(text(nutc.convert(nutc.encodeFile(Buffer.from(TABLE)).data, "csv")), TABLE);
});

test("a stretch is chosen by seconds, or by a table's time", () => {
  assert.deepEqual(nutc.decode(stream, { start: 4.5, duration: 0.25 }).samples, original.slice(36000, 38000));
  const { columns } = nutc.decodeTable(nutc.encodeFile(Buffer.from(TABLE)).data, { start: "2024-03-01T10:01", duration: 120 });
  const start = Date.UTC(2024, 2, 1, 10, 1) / 1000;
  assert.deepEqual(columns.map((column) => ({ ...column, values: [...column.values] })), [
    { name: "time", type: "dates", time: true, values: [start, start + 60] },
    { name: "level", type: "numbers", time: false, values: [NaN, 2] },
    { name: "state", type: "text", time: false, values: ["busy", "idle"] },
  ]);
});

test("legacy character sets are read", () => {
  const named = (name: number[], charset: string): string | undefined => {
    const file = Buffer.concat([Buffer.from(name), Buffer.from("\n1.5\n2.5\n")]);
    return nutc.describe(file, { file: { rate: 1, csv: { charset } } }).channels[0]?.name;
  };
  assert.equal(named([0x89, 0xb7, 0x93, 0x78], "shift_jis"), "温度");
  assert.equal(named([0x78, 0x80], "latin1"), "x€");
  assert.throws(() => named([0x78], "klingon"), { code: "options", message: /klingon/ });
});

test("text that a spreadsheet would run is disarmed, with a warning", () => {
  const [file, warnings] = [Buffer.from(TABLE.replace("busy", "=1+cmd()")), [] as string[]];
  assert.match(text(nutc.convert(file, "csv", { onWarning: (message) => warnings.push(message) })), /,'=1/);
  assert.equal(warnings.length, 1);
  assert.match(text(nutc.convert(file, "csv", { keepFormulas: true })), /,=1/);
});

test("progress rises to 1, and a hook that throws stops the work", () => {
  const seen: number[] = [];
  nutc.encodeFile(speech, { snr: 30, onProgress: (fraction) => seen.push(fraction) });
  assert.ok(seen.length > 10 && seen.every((fraction, i) => fraction > (seen[i - 1] ?? 0)));
  assert.equal(seen.at(-1), 1);
  assert.throws(() => nutc.decode(stream, { onProgress: () => assert.fail("enough") }), /enough/);
  assert.deepEqual(nutc.decode(stream).samples, original);
});

test("bad input is refused by name, and the codec lives on", () => {
  const [samples, damaged] = [Int16Array.of(1, 2, 3), stream.map((byte, i) => (i === 2000 ? ~byte : byte))];
  const refusals: [() => unknown, string, RegExp][] = [
    [() => nutc.encode(samples, { rate: 8000, snr: 30, lossless: true }), "options", /one target/],
    [() => nutc.encode(samples, { rate: 8000, maxError: NaN }), "options", /max_error cannot be NaN/],
    [() => nutc.encode(samples, { rate: 0 }), "options", /rate/],
    [() => nutc.encode(samples, { rate: 1, channels: 2 }), "options", /whole frames/],
    [() => nutc.encode([1] as never, { rate: 1 }), "options", /Int16Array/],
    [() => nutc.encodeFile(speech, { snrr: 3 } as never), "options", /snrr/],
    [() => nutc.encodeFile(speech, { bitrate: 0.001 }), "options", /kbit/],
    [() => nutc.decode("talk.nutc" as never), "options", /Uint8Array/],
    [() => nutc.convert(stream, "mp3" as never), "input", /mp3/],
    [() => nutc.decode(new Uint8Array()), "input", /empty/],
    [() => nutc.decode(Buffer.from("OggS\0\0\0\0\0\0\0\0\0\0\0\0")), "input", /Ogg/],
    [() => nutc.decode(damaged), "damaged", /byte/],
    [() => nutc.decode(stream.subarray(0, -100)), "damaged", /byte/],
    [() => nutc.decode(stream, { maxSamples: 1000 }), "too-large", /1000/],
    [() => nutc.decodeTable(Buffer.from(TABLE), { maxSamples: 3 }), "too-large", /3 samples/],
  ];
  for (const [call, code, message] of refusals) {
    assert.throws(call, { name: "NutcError", code, message }, String(call));
  }
  const saved = nutc.decode(damaged, { salvage: true }).samples;
  assert.deepEqual([saved[0], saved.slice(-1000)], [NaN, original.slice(-1000)]);
});

test("the packed package runs the manual's example in another project, and is typed", () => {
  const inFolder = (command: string, ...args: string[]): string => execFileSync(command, args, { cwd: folder, encoding: "utf8" }).trim();
  const manual = readFileSync(new URL("docs/javascript.md", ROOT), "utf8");
  writeFileSync(join(folder, "package.json"), '{"type": "module"}');
  writeFileSync(join(folder, "main.ts"), /```js\n(.*?)```/s.exec(manual)?.[1] ?? "");
  writeFileSync(join(folder, "talk.wav"), speech);
  const archive = inFolder("npm", "pack", "--silent", new URL("../package", import.meta.url).pathname);
  inFolder("npm", "install", "--offline", "--no-audit", archive);
  const tools = new URL("../../node_modules/", import.meta.url).pathname;
  inFolder("node", `${tools}typescript/bin/tsc`, "--strict", "--module", "nodenext", "--typeRoots", `${tools}@types`, "--types", "node", "main.ts");
  assert.match(inFolder("node", "main.js"), /^8000 8000 5\n/);
});
