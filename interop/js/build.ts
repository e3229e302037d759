// Finishes what tsc began: builds the Go program, and lays out out/package and out/site.
// Its argument, if it has one, is the package's version.
import { execFileSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

import { joinSegments } from "./shrink.js";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

function go(...args: string[]): string {
  const env = { ...process.env, GOOS: "js", GOARCH: "wasm" };
  return execFileSync("go", args, { env, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }).trim();
}

// The program comes compressed, with its own decompressor. Many static hosts would send it as
// it is, and gzip, which is the best that browsers undo for a script, leaves it 40% larger.
go("build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w", "-o", "out/nutc.wasm", "./wasm");
const input = joinSegments(readFileSync("out/nutc.wasm"));
writeFileSync("out/src/nutc.wasm.xz", execFileSync("xz", ["-6", "--check=crc32", "--threads=1"], { input, maxBuffer: Infinity }));
writeFileSync(
  "out/src/xz.js",
  `const exports = {}, module = { exports }, require = () => globalThis;
${readFileSync("node_modules/xz-decompress/dist/package/xz-decompress.js", "utf8")}
export const { XzReadableStream } = module.exports;
`,
);

// Go's support script must be of the compiler's version. It adds to the global object, so it
// is given one of its own, which also keeps the program from the network and from files.
const root = go("env", "GOROOT");
writeFileSync(
  "out/src/go.js",
  `export function newScope() {
const globalThis = { Object, Array, Uint8Array, Date, crypto, performance, TextEncoder, TextDecoder };
${readFileSync(join(root, "lib/wasm/wasm_exec.js"), "utf8")}
const { fs } = globalThis;
return globalThis;
}
`,
);

// The program holds other people's code, whose licences ask to go with it.
const modules = go("list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}", "./wasm");
const notices = [`Go ${root}`, ...new Set(modules.split("\n").filter(Boolean))].map((line) => {
  const [name = "", folder = ""] = line.split(/ (.*)/);
  const licence = readdirSync(folder).find((file) => /^(UN)?LICEN[CS]E/.test(file));
  if (!licence) {
    throw new Error(`${name} has no licence file`);
  }
  return `${name}\n\n${readFileSync(join(folder, licence), "utf8")}`;
});

function layOut(folder: string, parts: Record<string, string>, leftOut?: RegExp): void {
  rmSync(folder, { recursive: true, force: true });
  for (const [from, to] of Object.entries({ ...parts, "out/src": "src", "../../LICENSE": "LICENSE" })) {
    cpSync(from, join(folder, to), { recursive: true, filter: (path) => !leftOut?.test(path) });
  }
  writeFileSync(join(folder, "NOTICES"), notices.join("\n----\n"));
}

layOut(
  "out/site",
  {
    "out/page": "page",
    "page/index.html": "index.html",
    "page/style.css": "page/style.css",
    "page/icon.svg": "page/icon.svg",
    "../../internal/demo/sample.wav": "page/speech.wav",
  },
  /\.d\.ts$|node\.js$/,
);

layOut("out/package", { "../../docs/javascript.md": "README.md" });
const manifest = {
  name: "nutc",
  version: process.argv[2] ?? "0.0.0",
  description: "The nutc codec for speech, audio and sensor signals, as WebAssembly for Node and browsers",
  license: "MIT",
  type: "module",
  engines: { node: ">=20" },
  types: "./src/index.d.ts",
  exports: { node: "./src/node.js", default: "./src/index.js" },
  sideEffects: false,
};
writeFileSync("out/package/package.json", JSON.stringify(manifest, null, 2) + "\n");
