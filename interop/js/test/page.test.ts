import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { after, test } from "node:test";

import type { Page } from "playwright-core";

import type * as Package from "../src/index.js";
import { load } from "../src/node.js";
import { settled, startSite } from "./browser.js";
import { largestError, sampleHash, speech, storedStreams, TABLE } from "./signals.js";

const [nutc, site] = await Promise.all([load(), startSite()]);
after(site.close);

const original = nutc.decode(speech).samples;

/** Also checks that the page has no fault, and asks for nothing but its own files. */
function pageTest(name: string, body: (page: Page) => Promise<void>): void {
  test(name, async (t) => {
    const [page, faults] = [await site.browser.newPage(), [] as string[]];
    t.after(() => page.close());
    page.setDefaultTimeout(120_000);
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    page.on("request", (request) => (request.method() === "GET" && request.url().startsWith(site.url)) || faults.push(request.url()));
    await page.goto(site.url);
    await body(page);
    assert.deepEqual(faults, []);
  });
}

/** Drops a file that is some content, and then so many zeros. */
async function drop(page: Page, name: string, content: Uint8Array | string, zeros = 0): Promise<void> {
  await page.evaluate(
    ([name, content, zeros]) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([content, new Uint8Array(zeros)], name));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    },
    [name, new Uint8Array(Buffer.from(content)), zeros] as const,
  );
}

async function save(page: Page, button: string): Promise<[name: string, content: Buffer]> {
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name: button }).click()]);
  return [download.suggestedFilename(), await readFile(await download.path())];
}

async function choose(page: Page, target: string, place?: number): Promise<void> {
  await page.locator("#controls").getByText(target, { exact: true }).click();
  if (place !== undefined) {
    await page.locator("#slider").fill(String(place));
  }
}

const picture = (page: Page): Promise<string> => page.locator(".lane canvas").first().evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());

pageTest("the slider sets the promise, and the saved stream keeps it", async (page) => {
  await page.getByRole("button", { name: "Synthetic speech" }).click();
  await settled(page);
  assert.match(await page.innerText("#figures"), /SNR\s+30\.\d dB/);

  await choose(page, "Max error", 60);
  await settled(page);
  const bound = Number(/\d+/.exec(await page.innerText("#promise")));
  const [name, stream] = await save(page, "Save .nutc");
  assert.equal(name, "speech.nutc");
  assert.equal(largestError(original, nutc.decode(stream).samples), bound);
  assert.match(await page.innerText("#figures"), new RegExp(`Size\\s+${Number((stream.length / 1000).toPrecision(3))} kB.*Largest error\\s+${bound}\\s`, "s"));

  await choose(page, "Bit rate", 50);
  await settled(page);
  assert.equal(await page.innerText("#promise"), "At most 16 kbit/s");
  const kilobits = (8 * (await save(page, "Save .nutc"))[1].length) / (original.length / 8);
  assert.ok(kilobits > 15 && kilobits <= 16, `${kilobits} kbit/s`);

  await choose(page, "Lossless");
  await settled(page);
  assert.deepEqual(await save(page, "Save WAV"), ["speech-decoded.wav", speech]);
});

test("the whole page, with its sample, is at most 2 MB from a host that compresses nothing", (t) => {
  const total = [...site.sent.values()].reduce((sum, size) => sum + size, 0);
  t.diagnostic(`${total} bytes, of which ${site.sent.get("src/nutc.wasm.xz") ?? 0} are the program`);
  assert.ok(site.sent.has("src/nutc.wasm.xz") && site.sent.has("page/worker.js") && total <= 2_000_000);
});

pageTest("a stream is seen, zoomed, heard and saved", async (page) => {
  await page.setInputFiles("#file", { name: "talk.nutc", mimeType: "", buffer: Buffer.from(nutc.encodeFile(speech, { lossless: true }).data) });
  await settled(page);
  assert.equal(await page.innerText("#facts"), "5.07 s · 1 channel · 8 kHz · 16-bit");
  const whole = await picture(page);
  await page.getByRole("button", { name: "Zoom in" }).click();
  await page.locator("#plot").press("ArrowRight");
  await settled(page);
  assert.match(await page.innerText("#span"), /^1\.77\d* s to 4\.30\d* s$/);
  assert.notEqual(await picture(page), whole);

  const heard = await page.evaluateHandle(() => {
    const sounds: Float32Array[] = [];
    AudioBufferSourceNode.prototype.start = new Proxy(Reflect.get(AudioBufferSourceNode.prototype, "start"), {
      apply(start, source: AudioBufferSourceNode) {
        sounds.push(source.buffer?.getChannelData(0).slice() ?? new Float32Array());
        start.call(source);
      },
    });
    return sounds;
  });
  await page.getByRole("button", { name: "Show all" }).click();
  await page.getByRole("button", { name: "Play" }).click();
  const gain = 0.7 / largestError(original, new Float64Array(original.length));
  assert.ok(largestError(original.map((x) => x * gain), (await heard.jsonValue())[0] ?? []) < 1e-6);
  await settled(page);
  assert.equal(await picture(page), whole);

  assert.deepEqual(await save(page, "Save WAV"), ["talk.wav", speech]);
  assert.deepEqual((await save(page, "Save CSV"))[1], Buffer.from(nutc.convert(speech, "csv")));
});

pageTest("each column of a table keeps to its share, and its text is exact", async (page) => {
  await page.getByRole("button", { name: "Made-up sensor log" }).click();
  await settled(page);
  const percent = Number(/[\d.]+/.exec(await page.innerText("#promise")));
  const lossy = nutc.decodeTable((await save(page, "Save .nutc"))[1]).columns;
  await choose(page, "Lossless");
  await settled(page);
  const exact = nutc.decodeTable((await save(page, "Save CSV"))[1]).columns;
  assert.deepEqual([lossy.length, lossy[0], lossy[4]], [5, exact[0], exact[4]]);
  for (const i of [1, 2, 3]) {
    const [a, b] = [exact[i]?.values, lossy[i]?.values];
    assert.ok(a instanceof Float64Array && b instanceof Float64Array);
    const share = (100 * largestError(a, b)) / (Math.max(...a) - Math.min(...a));
    assert.ok(share > 0 && share <= percent, `${share}%`);
  }
});

pageTest("names from a file stay text", async (page) => {
  const markup = "<img src=x onerror=alert(1)>";
  await drop(page, `${markup}.csv`, TABLE.replace("level", markup).replace("state", "<b>state"));
  await settled(page);
  assert.deepEqual([await page.innerText("#name"), await page.innerText(".lane strong")], [`${markup}.csv`, markup]);
  assert.match(await page.innerText("#facts"), /<b>state/);
  await drop(page, `${markup}.wav`, "");
  await page.getByRole("alert").getByText(`${markup}.wav could not be opened`).waitFor();
  assert.equal(await page.locator("img[src=x], #facts b").count(), 0);
});

pageTest("a bad or large file is refused in plain words, with a way on", async (page) => {
  const refused = async (why: RegExp): Promise<void> => page.getByRole("alert").getByText(why).waitFor();
  await drop(page, "song.ogg", "OggS", 100);
  await refused(/Ogg/);
  await drop(page, "huge.wav", speech, 256_000_000);
  await refused(/too large for this page/);
  await drop(page, "long.ulaw", "", 32_000_001);
  await refused(/^long.ulaw/);
  await refused(/32 million samples/);

  await drop(page, "bare.nutc", nutc.encodeFile(speech, { snr: 30 }).data.map((byte, i) => (i === 2000 ? ~byte : byte)));
  await page.getByRole("button", { name: "Show what can be saved" }).click();
  await settled(page);
  assert.match(await page.innerText("#warnings"), /byte/);

  await drop(page, "bare.bin", speech.subarray(1000, 9000));
  await page.getByLabel("Layout").fill("s16le");
  await page.getByLabel("Samples a second").fill("2000");
  await page.getByRole("button", { name: "Read it again" }).click();
  await settled(page);
  assert.equal(await page.innerText("#facts"), "2 s · 1 channel · 2 kHz · 16-bit");
});

pageTest("a table with no times can be given its rate", async (page) => {
  await drop(page, "plain.csv", "a\n1.5\n2.5\n1.0\n3.5\n");
  await settled(page);
  assert.match(await page.innerText("#warnings"), /“Samples a second” or “Time column” gives another/);
  await page.getByLabel("Samples a second").fill("2");
  await page.getByRole("button", { name: "Read it again" }).click();
  await settled(page);
  assert.equal(nutc.describe((await save(page, "Save .nutc"))[1]).rate, 2);
});

pageTest("slow work shows its progress, leaves the page alive, and can be stopped", async (page) => {
  await drop(page, "long.wav", nutc.convert(Buffer.concat(Array<Buffer>(40).fill(speech)), "wav", { file: { raw: "s16le", rate: 8000 } }));
  await settled(page);
  await page.selectOption("#preset", "best");
  await page.getByText(/Encoding… [1-9]/).waitFor();
  await page.getByRole("button", { name: "Zoom in" }).click();
  assert.doesNotMatch(await page.innerText("#span"), /^0 s/);
  await page.locator("#stop").click();
  assert.ok((await page.isHidden("#progress")) && (await page.isDisabled("#save-nutc")));
  await page.selectOption("#preset", "default");
  await settled(page);
});

pageTest("the stored streams decode to their hashes in the browser", async (page) => {
  const streams = storedStreams();
  const signals = await page.evaluate(
    async ([url, files]) => {
      const codec = await ((await import(url)) as typeof Package).load();
      return files.map((data) => codec.decode(data));
    },
    [`${site.url}src/index.js`, streams.map(({ data }) => data)] as const,
  );
  assert.deepEqual(signals.map(sampleHash), streams.map(({ hash }) => hash));
});
