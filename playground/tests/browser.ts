// The built page, served from loopback, and a browser to open it in.

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { delimiter, extname, join } from "node:path";
import { type Browser, chromium } from "playwright-core";
import { at } from "../scripts/bundle.ts";

const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
};
/** The page must work below a site's root too. */
const FOLDER = "/some/folder/";

export interface Site {
  url: string;
  browser: Browser;
  close(): Promise<void>;
}

export function builtFiles(): Map<string, Buffer> {
  return new Map(readdirSync(at("dist")).map((name) => [name, readFileSync(at(`dist/${name}`))]));
}

export async function openSite(): Promise<Site> {
  const files = builtFiles();
  const browser = await chromium.launch({ executablePath: findChromium(), args: ["--disable-gpu", "--disable-quic"] });
  const server = createServer((request, response) => {
    const name = request.url?.replace(/\?.*/, "").replace(FOLDER, "") || "index.html";
    const file = files.get(name);
    response.writeHead(file ? 200 : 404, { "Content-Type": TYPES[extname(name)] ?? "text/plain" }).end(file);
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}${FOLDER}`;
  const close = async () => {
    await browser.close();
    server.close();
  };
  return { url, browser, close };
}

function findChromium(): string {
  const folders = process.env.PATH?.split(delimiter) ?? [];
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const found = process.env.CHROMIUM ?? names.flatMap((name) => folders.map((it) => join(it, name))).find(existsSync);
  if (found === undefined) throw new Error("there is no chromium on the PATH; install it, or set CHROMIUM");
  return found;
}
