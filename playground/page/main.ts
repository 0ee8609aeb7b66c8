// Puts the page together, and holds its one sheet.

import { Analyst } from "./analyst.ts";
import { byId } from "./dom.ts";
import { keep, lastOpen, newDraft } from "./drafts.ts";
import { Engine, loadModule } from "./engine.ts";
import { Form } from "./form.ts";
import { fragmentFor, isLink, sheetAt } from "./link.ts";
import { firstExample, Menu } from "./menu.ts";
import { Results } from "./results.ts";
import { mainExpression, type Sheet, sourceOf } from "./sheet.ts";

const NOTICE_MS = 6000;
/** Of the first run over the editor's first check, with which it would share the cores. */
const HEAD_START_MS = 800;
/** The editor is slow to set up, so it waits for the first run to be under way, but no longer than this. */
const EDITOR_AFTER_MS = 250;

let sheet = lastOpen() ?? firstExample();
let isKept = true;
let noticeEnd: ReturnType<typeof setTimeout> | undefined;

const module = loadModule(byId("engine"));
const later = new Promise((resolve) => setTimeout(resolve, HEAD_START_MS)).then(() => module);
const underWay = Promise.withResolvers<void>();
setTimeout(underWay.resolve, EDITOR_AFTER_MS);
const editor = underWay.promise.then(async () => {
  const { Editor } = await import("./editor.ts");
  return new Editor(new Analyst(new Engine(later), () => sourceOf(sheet)), (text) => {
    change({ text, draft: sheet.draft ?? newDraft() });
    menu.rename(sheet);
  });
});
const form = new Form(
  () => change({ query: form.read() }),
  run,
  () => mainExpression(sheet),
);
const menu = new Menu(
  (chosen) => {
    leaveLink();
    open(chosen);
  },
  (query) => {
    form.write(query);
    run();
  },
);
const results = new Results(new Engine(module, underWay.resolve), {
  sheet: () => sheet,
  reveal: async (range) => (await editor).reveal(range),
  onMonads: (monads) => form.offerViewsOf(monads),
});

function notify(text: string) {
  byId("notice").textContent = text;
  clearTimeout(noticeEnd);
  noticeEnd = setTimeout(() => byId("notice").replaceChildren(), NOTICE_MS);
}

function open(opened: Sheet) {
  // As the editor will have it, with one kind of line end.
  const text = opened.text.replace(/\r\n?/g, "\n");
  void editor.then((it) => it.open(text));
  form.write(opened.query);
  sheet = { ...opened, text, query: form.read() };
  menu.show(sheet);
  isKept = keep(sheet) || sheet.draft === undefined;
  results.clear();
  if (sheet.text.trim() !== "" || sheet.query.entries?.length) void results.run();
}

function change(changes: Partial<Sheet>) {
  const before = JSON.stringify(sheet);
  sheet = { ...sheet, ...changes };
  if (JSON.stringify(sheet) === before) return;
  leaveLink();
  const wasKept = isKept;
  isKept = keep(sheet);
  if (wasKept && !isKept) notify("This browser does not let the page keep your text. Copy a link before you leave.");
  results.markStale();
}

/** Or a reload would go back to what the link holds. */
function leaveLink() {
  if (isLink(location.hash)) history.replaceState(null, "", location.pathname + location.search);
}

function run() {
  if (!form.isValid()) return;
  change({ query: form.read() });
  void results.run();
}

async function followLink() {
  const linked = isLink(location.hash) ? await sheetAt(location.hash) : sheet;
  if (linked === undefined) notify("That link is damaged or too large, so its program cannot be shown.");
  open(linked ?? sheet);
}

async function share() {
  const fragment = await fragmentFor(sheet);
  if (fragment === undefined) return notify("This program is too large for a link.");
  history.replaceState(null, "", fragment);
  try {
    await navigator.clipboard.writeText(location.href);
    notify("The link is copied. It holds the program itself.");
  } catch {
    notify("The link is in the address bar. It holds the program itself.");
  }
}

async function format() {
  if (!(await (await editor).format())) notify("A program with a syntax error cannot be formatted.");
}

byId("share").onclick = share;
byId("format").onclick = format;
byId("query").onsubmit = (event) => {
  event.preventDefault();
  run();
  // On a phone the results are below.
  if (byId("results").getBoundingClientRect().top > innerHeight / 2) byId("results").scrollIntoView();
};
addEventListener("hashchange", () => isLink(location.hash) && followLink());
addEventListener("beforeunload", (event) => isKept || event.preventDefault());
addEventListener("keydown", (event) => {
  if (event.defaultPrevented) return;
  if (event.key === "Escape") return results.stop();
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) run();
  else if (event.code === "KeyF" && event.shiftKey && event.altKey) void format();
  else return;
  event.preventDefault();
});

void followLink();
