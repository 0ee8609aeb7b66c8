// The built page, as a user drives it.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, afterEach, before, test } from "node:test";
import { pathToFileURL } from "node:url";
import { deflateSync, gzipSync } from "node:zlib";
import type { BrowserContextOptions, Page } from "playwright-core";
import type { Query } from "../page/query.ts";
import { at } from "../scripts/bundle.ts";
import { filesUnder } from "../scripts/commands.ts";
import { builtFiles, openSite, type Site } from "./browser.ts";

const PATIENCE_MS = 90_000;
const TWO_DICE = "main = uniform(1, 6) + uniform(1, 6)";
/** It never comes back to a configuration, and takes no memory. */
const SPIN = "def spin(n: Int): Int = spin(n + 1)";

let site: Site;
let page: Page;
/** Requests that leave the site, errors that nothing caught, and dialogs. No test may have any. */
const mishaps: string[] = [];

before(async () => {
  site = await openSite();
  page = await newPage({ permissions: ["clipboard-read", "clipboard-write"] });
});
after(() => site.close());
afterEach(() => assert.deepEqual(mishaps.splice(0), []));

const fragment = (data: unknown) => `#program=${deflateSync(JSON.stringify(data)).toString("base64url")}`;
const link = (text: string, query: Query = {}) => site.url + fragment({ text, query });

async function newPage(options: BrowserContextOptions): Promise<Page> {
  const context = await site.browser.newContext(options);
  context.setDefaultTimeout(PATIENCE_MS);
  const isOwn = (url: string) => [site.url, "blob:", "data:", "file:"].some((start) => url.startsWith(start));
  context.on("request", (request) => isOwn(request.url()) || mishaps.push(request.url()));
  context.on("weberror", (error) => mishaps.push(String(error.error())));
  context.on("dialog", (dialog) => mishaps.push(dialog.message()) && dialog.dismiss());
  return context.newPage();
}

/** As for the first time. The tests share a tab, since a new one costs more than most of them. */
async function visit(url = site.url) {
  await page.context().setOffline(false);
  await page.goto(`${site.url}icon.svg`);
  await page.evaluate(() => [localStorage.clear(), sessionStorage.clear()]);
  await page.goto(url);
}

/** Waits until something that `selector` finds has this text. */
const sees = (selector: string, hasText: string | RegExp) => page.locator(selector, { hasText }).first().waitFor();
const click = (name: string | RegExp) => page.getByRole("button", { name }).click();
const program = async () => (await page.locator(".cm-line").allTextContents()).join("\n");
const focused = () => page.evaluate(() => document.activeElement?.id || document.activeElement?.ariaLabel);

async function write(text: string) {
  await page.locator(".cm-content").focus();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
}

async function run(text: string) {
  await write(text);
  await page.keyboard.press("Control+Enter");
}

/** Waits for a row of a table that starts with these cells. */
async function seesRow(...cells: string[]) {
  const tests = cells.map((cell, index) => `:has(td:nth-child(${index + 1}):text-is(${JSON.stringify(cell)}))`);
  await page.locator(`tr${tests.join("")}`).waitFor();
}

async function recovers() {
  await run("main = 6 * 7");
  await sees(".answer", "42");
}

test("it downloads at most 2 MB compressed", (context) => {
  const bytes = [...builtFiles().values()].reduce((sum, file) => sum + gzipSync(file).length, 0);
  context.diagnostic(`${bytes} bytes`);
  assert.ok(bytes <= 2_000_000, `${bytes} bytes`);
});

test("it opens on an example with its chart and its table, and then needs no network", async () => {
  await visit();
  await seesRow("7", "0.166667", "1/6");
  assert.equal(await page.locator(".plot rect").count(), 11);
  await page.context().setOffline(true);
  await recovers();
});

test("it works as a file, with no server", async () => {
  await visit(pathToFileURL(at("dist/index.html")).href);
  await seesRow("7", "0.166667", "1/6");
});

test("the editor has colours, errors in place, and effects on hover and at the cursor", async () => {
  await visit(
    link('/* a /* nested */ if */ def roll(): Int = if "🎲🎲" == "" then 0 else uniform(1, 6)\nmain = roll()'),
  );
  await sees(".cm-line .keyword", "def");
  assert.deepEqual(await page.locator(".cm-line .keyword").allTextContents(), ["def", "if", "then", "else", "main"]);
  await page.locator(".cm-line .function", { hasText: "roll" }).last().hover();
  await sees(".judgement", "() -> Int ! Random.uniform");
  await page.mouse.move(0, 0);
  await page.locator(".cm-line .function", { hasText: "uniform" }).click();
  await sees("#at-cursor", /^uniform: .*Random\.uniform/);

  await write('main = "🎲é" ++ missing');
  await sees(".cm-lintRange-error", /^missing$/);
  await page.locator(".cm-lintRange-error").hover();
  await sees(".cm-diagnostic", "`missing`");
  await page.keyboard.press("Control+Enter");
  await click("Show in the editor");
  assert.equal(await page.evaluate(() => String(getSelection())), "missing");
  await page.keyboard.insertText('"!"');
  await page.locator(".cm-lintRange-error").waitFor({ state: "detached" });
});

test("the editor completes and formats", async () => {
  await visit(link("main=[1,2]"));
  await page.locator(".cm-content").press("End");
  await page.keyboard.type(".leng");
  await page.getByRole("option", { name: /^length/ }).click();
  await page.keyboard.type("()");
  await click("Format");
  await sees(".cm-line", /^main = \[1, 2\]\.length\(\)$/);
  await write("main = (");
  await click("Format");
  await sees("#notice", "syntax error");
});

test("the gallery has every program with a main, with its imports and its questions", async () => {
  await visit();
  await seesRow("7");
  const offered = await page
    .locator("#programs optgroup option")
    .evaluateAll((all) => all.map((it) => it.getAttribute("value")));
  const programs = Object.entries(filesUnder(at("../programs"))).filter(([, text]) => /^main\b/m.test(text));
  assert.ok(programs.length > 50);
  assert.deepEqual(
    programs.map(([path]) => path).filter((path) => !offered.includes(path)),
    [],
  );

  await click(/^atLeastOnce\(4/);
  await seesRow("True", "0.517747", "671/1296");
  await page.selectOption("#programs", "gambler.mgc");
  await seesRow('"rich"', "0.116364", "32/275");
  assert.doesNotMatch(await program(), /\/\/[$>]/);
  await page.selectOption("#programs", "paper/exceptions.mgc");
  await sees(".answer", /^One$/);
  await page.selectOption("#programs", "search/queens.mgc");
  await click(/^queens\(8\)/);
  await sees("h2", "92 results");
  await page.selectOption("#programs", { label: "New program" });
  await run('import "paper/naturals.mgc"\nmain = Two');
  await sees(".answer", /^Two$/);
});

test("a distribution has its views", async () => {
  await visit(link(TWO_DICE));
  await page.getByLabel("At least, at most").check();
  await page.getByLabel("Percent").check();
  await seesRow("11", "5.55556%", "8.33333%", "97.2222%");
  await page.getByLabel("Summary").check();
  await sees("dl div", /^upper quartile9$/);
  assert.equal(await page.getByLabel("At least, at most").isChecked(), false);
  await page.getByLabel("Top").fill("1");
  await page.getByLabel("Top").press("Enter");
  await seesRow("others", "83.3333%");

  await page.getByLabel("Top").fill("");
  await page.getByLabel("Marginals").check();
  await sees(".problem", "a tuple or a record");
  await run("main = (flip(1/4), 3)");
  await sees("h2", "second");
  await seesRow("True", "25%");
});

test("entries and sweeps are shown side by side, and can be downloaded", async () => {
  await visit(link("main = uniform(1, 2)"));
  await click("+ Compare");
  await page.keyboard.type("uniform(1, 4)\n");
  await sees(".legend", "uniform(1, 2)uniform(1, 4)");
  await click(/^Remove/);
  await page.getByLabel("Entry").fill("uniform(1, n) == 1");
  await click("+ Sweep");
  await page.keyboard.type("n = 2..5\n");
  await sees("tr", /n = 5.*1\/5/);
  const [download] = await Promise.all([page.waitForEvent("download"), click("CSV")]);
  assert.match(readFileSync(await download.path(), "utf8"), /,5,value,True,1\/5,0\.2/);
});

test("a search has a limit, a decision an optimum, and a program its types", async () => {
  await visit(link("def from(n: Int): Int = if choose() then n else from(n + 1)\nmain = from(0)"));
  await sees("h2", "1,000 results");
  await run("main = do guess = choose(); guess == flip(1/3)");
  await page.getByText("More options").click();
  await page.getByLabel("Monad").selectOption("mdp");
  await page.getByLabel("Maximize").fill("True");
  await page.getByLabel("Maximize").press("Enter");
  await sees(".answer", "2/3");
  await page.getByRole("tab", { name: "Types" }).click();
  await sees("#types", /main : Bool ! .*Random\.flip/);
});

test("the stepper goes forward and back, and asks at a choice", async () => {
  await visit(link("main = do x = uniform(1, 20); observe(x > 1); x + 100"));
  await page.getByRole("tab", { name: "Steps" }).click();
  await sees(".path .underline", "uniform(1, 20)");
  await click("More branches");
  await page.locator(".branch", { hasText: "[20]" }).click();
  await click("To a choice");
  await sees(".path", /1\/20\s+⇒ 120/);
  await sees("#steps", "The end of this path");
  await page.keyboard.press("ArrowLeft");
  await sees(".path > :last-child", "return 120");
  for (const key of ["Home", "End", "1", "End"]) await page.keyboard.press(key);
  await sees("#steps", "rejects this path");
});

test("a link holds the program and its query", async () => {
  await visit();
  const text = '// λ 🎲 & #\nmain = if flip(1/4) then "é" else "+/="';
  await run(text);
  await page.getByLabel("Percent").check();
  await click("Copy link");
  await sees("#notice", "copied");
  await visit(await page.evaluate(() => navigator.clipboard.readText()));
  await seesRow('"é"', "25%");
  assert.equal(await program(), text);
});

test("a program from a link stays text", async () => {
  const markup = "</pre></script></title><img src=x onerror=alert(1)><script>alert(2)</script>";
  const text = `// ${markup}\nmain = print("${markup}"); if flip(1/2) then "${markup}" else ""`;
  const query = { entries: [`"${markup}"`, `if flip(1/2) then "${markup}" else ""`], [markup]: markup };
  const isText = async (selector: string) => {
    await sees(selector, markup);
    assert.equal(await page.locator("body :is(img[src=x], script)").count(), 0);
  };
  await visit(site.url + fragment({ path: markup, text, query }));
  await isText("td");
  await page.goto(link(text));
  await isText(".bars");
  await page.getByRole("tab", { name: "Steps" }).click();
  await sees(".path", "</pre></script>");
  assert.equal(await page.locator("body :is(img[src=x], script)").count(), 0);
  await run(`${markup}\nmain = 1`);
  await isText(".problem");
  assert.equal(await page.title(), "mgc playground");
});

test("a link that is damaged or too large is a message", async () => {
  const whole = fragment({ text: TWO_DICE });
  for (const bad of [whole.slice(0, -6), "#program=%", fragment({ text: 1 }), fragment({ text: " ".repeat(2e6) })]) {
    await visit(site.url + bad);
    await sees("#notice", "damaged or too large");
  }
  await page.goto(site.url + fragment({ text: "main = 5", query: { top: -1, monad: "x", entries: 3, limit: "9" } }));
  await sees(".answer", "5");
});

test("a reload loses no text, and nor does a link or an example", async () => {
  await visit(link("main = 1"));
  await sees(".answer", "1");
  await write("// mine\nmain = 2");
  await page.getByLabel("Entry").fill("3 + 4");
  await page.reload();
  await sees(".answer", "7");
  assert.equal(await program(), "// mine\nmain = 2");

  await page.selectOption("#programs", "gambler.mgc");
  await page.goto(link("main = 9"));
  await sees(".answer", "9");
  await write("// other\nmain = 8");
  await page.selectOption("#programs", { label: "mine" });
  assert.equal(await program(), "// mine\nmain = 2");
  // As in a new tab.
  await page.evaluate(() => sessionStorage.clear());
  await page.reload();
  await sees(".cm-line", "// other");
});

test("a run shows its progress, leaves the editor at work, and stops with what it has", async () => {
  await visit(link(`${SPIN}\nmain = if choose() then 17 else spin(0)`));
  await sees("#progress", /\d s · 1 results? · \d+ MiB/);
  await write("main = missing");
  await sees(".cm-lintRange-error", "missing");
  await click("Stop");
  await sees(".remark", "partial result: interrupted");
  await seesRow("1", "17");
  await recovers();
});

test("a second stop does not wait, and a new run takes the place of the old", async () => {
  await visit(link(`${SPIN}\nmain = spin(0)`));
  await sees("#progress", "MiB");
  await page.evaluate(() => {
    for (const _ of [1, 2]) document.getElementById("stop")?.click();
  });
  await sees(".remark", "Stopped");
  await click("Run");
  await sees("#progress", "MiB");
  await recovers();
});

test("running out of memory is a message", async () => {
  await visit(link("main = 1"));
  await sees(".answer", "1");
  await page.getByText("More options").click();
  await write("def grow(n: Int): Int = 1 + grow(n + 1)\nmain = grow(0)");
  await page.getByLabel("Memory").fill("64");
  await page.getByLabel("Memory").press("Enter");
  await sees(".remark", "the memory limit ran out");

  await write('def double(text: String): Int = double(text ++ text)\nmain = double("0123456789")');
  await page.getByLabel("Memory").fill("4096");
  await page.getByLabel("Memory").press("Enter");
  await sees(".problem", "out of memory");
  await recovers();
});

test("running out of stack is a message", async () => {
  const nest = "def nest(n: Int, f: () -> Int): () -> Int = if n == 0 then f else nest(n - 1, fn() => f() + 1)";
  await visit(link(`${nest}\nmain = nest(200000, fn() => 0)`));
  await sees(".problem", "out of stack");
  await recovers();
});

test("a large answer is shown in parts, and says so", async () => {
  await visit(link("main = uniform(1, 30000)"));
  await sees(".remark", "too large to show whole");
  const rows = await page.locator("tr").count();
  assert.ok(rows < 1000);
  await click("Show more rows");
  assert.ok((await page.locator("tr").count()) > rows);
  await run('def double(n: Int): String = if n == 0 then "x" else do s = double(n - 1); s ++ s\nmain = double(21)');
  await sees(".answer", "x… (shortened)");
});

test("it works by keyboard", async () => {
  await visit();
  await seesRow("7");
  const tabTo = async (name: string) => {
    for (let presses = 0; (await focused()) !== name; presses++) {
      assert.ok(presses < 30, `Tab does not reach ${name}`);
      await page.keyboard.press("Tab");
    }
  };
  await tabTo("Program");
  await run(`${SPIN}\nmain = spin(0)`);
  await sees("#progress", "MiB");
  await page.keyboard.press("Escape");
  await sees(".remark", "interrupted");
  await run("main = flip(1/4)");
  await seesRow("True", "0.25");
  await tabTo("answer");
  for (const key of ["Tab", "Tab", "Space"]) await page.keyboard.press(key);
  await seesRow("True", "25%");
  await tabTo("answer-tab");
  await page.keyboard.press("ArrowRight");
  await sees(".path", "flip");
  await tabTo("steps");
  for (const key of ["2", "End"]) await page.keyboard.press(key);
  await sees(".path", /3\/4\s+⇒ False/);
});

test("it fits a phone, and follows the dark", async () => {
  const phone = { viewport: { width: 360, height: 640 }, isMobile: true, hasTouch: true };
  const lightness = (selector: string, property: "color" | "backgroundColor") =>
    page
      .locator(selector)
      .first()
      .evaluate((it, key) => Number(/\d+/.exec(getComputedStyle(it)[key])), property);
  await page.close();
  page = await newPage(phone);
  await visit();
  await seesRow("7");
  await page.getByText("More options").tap();
  await page.getByRole("button", { name: "Run" }).tap();
  assert.ok((await page.locator("#results").evaluate((it) => it.getBoundingClientRect().top)) < 320);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  await sees("#status", "Done");
  for (const colorScheme of ["light", "dark"] as const) {
    await page.emulateMedia({ colorScheme });
    const isDark = colorScheme === "dark";
    assert.equal((await lightness("body", "backgroundColor")) < 128, isDark);
    assert.equal((await lightness("th", "backgroundColor")) < 128, isDark);
    assert.equal((await lightness(".cm-line", "color")) > 128, isDark);
  }
});
