// The cases of `run` and `check` give the same answers in the browser.
//
// `MGC_CASES` names another folder of them. With `MGC`, the path of a native build, each report must also be that
// build's to the byte.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { resolve } from "node:path";
import { after, before, test } from "node:test";
import type { Page } from "playwright-core";
import { at, bundle } from "../scripts/bundle.ts";
import { commandsIn, filesUnder, queryOf } from "../scripts/commands.ts";
import { openSite, type Site } from "./browser.ts";
import { faults } from "./expectations.ts";

const FOLDERS = process.env.MGC_CASES ? [process.env.MGC_CASES] : ["../tests/cases", "../programs"];
const QUESTIONS: Record<string, "run" | "types"> = { run: "run", check: "types" };

/** Some cases of these nest hundreds of runs or types, so a browser may say that it is out of stack. */
const TOO_DEEP = ["library/nested.mgc", "semantics/instof.mgc"];

let site: Site;
let page: Page;

before(async () => {
  site = await openSite();
  page = await site.browser.newPage();
  await page.goto(site.url);
  await page.evaluate(await bundle("tests/harness.ts"));
});
after(() => site.close());

for (const folder of FOLDERS) {
  test(`the cases of ${folder}`, async (context) => {
    const root = resolve(at("."), folder);
    const files = filesUnder(root);
    const failures: string[] = [];
    let [ran, all] = [0, 0];
    for (const [path, text] of Object.entries(files)) {
      for (const { line, args, expectations } of commandsIn(text)) {
        const [command = "", ...flags] = args;
        const [ask, query] = [QUESTIONS[command], queryOf(flags)];
        all++;
        // What a budget lets a run find depends on the machine. `check --monad` is no question of the page.
        const isBudgeted = query?.timeout !== undefined || query?.["max-memory"] !== undefined;
        const isLarge = expectations.includes("//* large");
        if (!ask || !query || isBudgeted || isLarge || (ask === "types" && query.monad)) continue;
        ran++;

        const source = { path, text, files: text.includes("import") ? files : {} };
        const request = { source, query, question: { ask, format: "json" } };
        const { exit, json } = await page.evaluate((request) => askModule(request), request);
        const isTooDeep = exit === "stack" && TOO_DEEP.includes(path);
        const found = isTooDeep ? [] : faults(expectations, text, exit, json);
        if (process.env.MGC && !isTooDeep) {
          const options = { cwd: root, encoding: "utf8", maxBuffer: 1 << 30 } as const;
          const native = spawnSync(resolve(process.env.MGC), [command, path, ...flags, "--format", "json"], options);
          if (native.stdout.replaceAll("<-e>", "<entry>") !== json) found.push("the native build writes other bytes");
        }
        failures.push(...found.map((fault) => `${path}:${line}: ${fault.slice(0, 700)}`));
      }
    }
    context.diagnostic(`${ran} of ${all} cases fit`);
    assert.deepEqual(failures, []);
    assert.ok(ran > all / 2);
  });
}

test("a report that differs from its case is noticed", () => {
  const outcomes = [{ kind: "value", value: "1", probability: "3/4" }];
  const json = JSON.stringify({ monad: "dist", pending: "1/4", outcomes });
  for (const right of ["//> 3/4 : 1", "//~ 0.8 : 1", "//: pending <= 0.25", "//: outcomes/# = 1"]) {
    assert.deepEqual(faults([right], "", 0, json), []);
  }
  const wrongs = ["//> 1/2 : 1", "//> nothing", "//~ 1/2 : 2", "//: pending <= 1e-9", "//: count = 1", "//: exit = 1"];
  for (const wrong of wrongs) assert.equal(faults([wrong], "", 0, json).length, 1, wrong);
  const refusal = JSON.stringify({ diagnostics: [{ message: "no", line: 1, end_line: 1 }] });
  assert.equal(faults(["//: exit = 1", "//: mentions = yes"], "a\nb // error", 1, refusal).length, 2);
});
