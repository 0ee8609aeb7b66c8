// The time from the start of loading to the first example's answer, in a browser with nothing cached.

import { gzipSync } from "node:zlib";
import { builtFiles, openSite } from "../tests/browser.ts";

const ROUNDS = 9;

const site = await openSite();
const times: number[] = [];
for (let round = 0; round < ROUNDS; round++) {
  const page = await site.browser.newPage();
  // So that the browser's process for the site has started.
  await page.goto(`${site.url}icon.svg`);
  await page.addInitScript(() => {
    const watch = new MutationObserver(() => document.querySelector(".report") && console.log(performance.now()));
    watch.observe(document, { subtree: true, childList: true });
  });
  const logged = page.waitForEvent("console", (message) => message.type() === "log");
  const [answered] = await Promise.all([logged, page.goto(site.url)]);
  times.push(Number(answered.text()));
  await page.close();
}
await site.close();

const [least, median, most] = [0, ROUNDS >> 1, ROUNDS - 1].map((at) => times.sort((a, b) => a - b)[at]?.toFixed(0));
const bytes = [...builtFiles().values()].reduce((sum, file) => sum + gzipSync(file).length, 0);
console.log(`first answer: ${median} ms, the median of ${ROUNDS} from ${least} to ${most}`);
console.log(`download: ${(bytes / 1e6).toFixed(2)} MB with gzip`);
