// Measures CPU time on the demo's speech, repeated to a million samples.
import { load } from "../src/node.js";
import { speech } from "./signals.js";

const nutc = await load();
const once = nutc.decode(speech).samples;
const samples = Int16Array.from({ length: 1e6 }, (_, i) => once[i % once.length] ?? 0);
const encode = (): Uint8Array => nutc.encode(samples, { rate: 8000, maxError: 8 }).data;
const stream = encode();

for (const [name, work] of Object.entries({ encode, decode: () => nutc.decode(stream) })) {
  const microseconds = Array.from({ length: 5 }, () => {
    const before = process.cpuUsage();
    work();
    const { user, system } = process.cpuUsage(before);
    return user + system;
  });
  console.log(`${name}: ${Math.round((1000 * Math.min(...microseconds)) / samples.length)} ns a sample`);
}
