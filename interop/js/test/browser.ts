// Serves the site as the plainest host would, and opens it in Chromium.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname } from "node:path";

import { chromium } from "playwright-core";
import type { Browser, Page } from "playwright-core";

const SITE = new URL("../site/", import.meta.url);
const FOLDER = "/some/folder/";
const TYPES: Partial<Record<string, string>> = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };

export interface Site {
  url: string;
  browser: Browser;
  /** The bytes sent for each path. */
  sent: Map<string, number>;
  close: () => Promise<void>;
}

export async function startSite(): Promise<Site> {
  const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
  const sent = new Map<string, number>();
  const server = createServer((request, response) => {
    const path = new URL(request.url ?? "", "http://localhost").pathname.slice(FOLDER.length) || "index.html";
    readFile(new URL(`./${path}`, SITE)).then(
      (content) => {
        sent.set(path, content.length);
        response.writeHead(200, { "Content-Type": TYPES[extname(path)] ?? "application/octet-stream" }).end(content);
      },
      () => response.writeHead(404).end(),
    );
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${FOLDER}`,
    browser,
    sent,
    async close() {
      await browser.close();
      server.close();
    },
  };
}

/** Waits until the figures describe what the controls say. */
export async function settled(page: Page): Promise<void> {
  await page.locator("#signal:not([hidden]) #results[aria-busy=false]").waitFor();
  await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))));
}
