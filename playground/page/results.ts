// The three tabs of results, and the run that fills the open one.

import { byId, element } from "./dom.ts";
import type { Engine } from "./engine.ts";
import { failed, refused, remark, terminalText } from "./messages.ts";
import type { Answer, Ask, Path, Question, Range } from "./protocol.ts";
import type { Monad, Query } from "./query.ts";
import { MOST_REPORT_BYTES, reportView } from "./report.ts";
import { type Sheet, sourceOf } from "./sheet.ts";
import { Stepper } from "./stepper.ts";

const TABS = ["answer", "steps", "types"] as const;
type Tab = (typeof TABS)[number];

const DEFAULT_LIMIT = 1000;
/** A phone's system ends a tab that takes much more, and gives no message. */
const DEFAULT_MEBIBYTES = matchMedia("(pointer: coarse)").matches ? 256 : 1024;
const MOST_FILE_BYTES = 256 << 20;
const TICK_MS = 100;
/** A shorter run would only make the page flicker. */
const PROGRESS_AFTER_MS = 400;
/** Of a character of the terminal's text, and of the margins around it. */
const COLUMN_PX = 8;
const MARGINS_PX = 36;

export interface Surroundings {
  sheet(): Sheet;
  reveal(range: Range): void;
  onMonads(monads: Monad[]): void;
}

export class Results {
  private tab: Tab = "answer";
  /** The sheet of what the open tab shows. */
  private asked: Sheet | undefined;
  private readonly stepper: Stepper;

  constructor(
    private readonly engine: Engine,
    private readonly around: Surroundings,
  ) {
    // A move may still be waiting when another tab is opened.
    const follow = async (path: Path) =>
      this.tab === "steps" ? (await this.ask({ ask: "step", ...path }))?.value : undefined;
    this.stepper = new Stepper(follow, around.reveal);
    TABS.forEach((tab, index) => {
      byId(`${tab}-tab`).onclick = () => this.open(tab);
      byId(`${tab}-tab`).onkeydown = ({ key }) => {
        const next = TABS.at((index + ({ ArrowLeft: -1, ArrowRight: 1 }[key] ?? 0)) % TABS.length);
        if (next && next !== tab) this.open(next);
      };
    });
    for (const link of byId("downloads").querySelectorAll("button")) link.onclick = () => this.download(link.value);
    byId("stop").onclick = () => this.stop();
  }

  async run() {
    this.asked = this.around.sheet();
    byId("results").classList.remove("stale");
    if (this.tab === "steps") await this.stepper.start();
    else if (this.tab === "types") await this.showTypes();
    else await this.showAnswer();
  }

  stop() {
    if (this.view.ariaBusy !== "true") return;
    byId("status").textContent = "Stopping…";
    this.engine.stop();
  }

  /** After an edit. */
  markStale() {
    const isStale = JSON.stringify(this.asked?.query) !== JSON.stringify(this.around.sheet().query);
    byId("results").classList.toggle("stale", isStale || this.asked?.text !== this.around.sheet().text);
  }

  /** Shows nothing, until the next run. */
  clear() {
    this.engine.abandon("replaced");
    for (const tab of TABS) byId(`${tab}-view`).replaceChildren();
    byId("downloads").hidden = true;
    byId("results").classList.remove("stale");
    this.showBusy(false);
  }

  private get view(): HTMLElement {
    return byId(`${this.tab}-view`);
  }

  private open(opened: Tab) {
    this.clear();
    this.tab = opened;
    for (const tab of TABS) {
      Object.assign(byId(`${tab}-tab`), { ariaSelected: String(tab === opened), tabIndex: tab === opened ? 0 : -1 });
      byId(tab).hidden = tab !== opened;
    }
    byId(`${opened}-tab`).focus();
    void this.run();
  }

  private async showAnswer() {
    const asked = this.asked;
    const answer = await this.ask({ ask: "run", format: "html" });
    if (answer === undefined) return;
    const html = await answer.report.text();
    if (this.asked !== asked) return;
    this.around.onMonads(answer.value.monads);
    const cut = answer.isCut ? [remark("The answer is too large to show whole. A download has all of it.")] : [];
    this.view.replaceChildren(...answer.notes.map(note), ...cut, reportView(html, answer.isCut));
    byId("downloads").hidden = false;
    if (answer.value.isPartial) byId("status").textContent = "Partial result";
  }

  private async showTypes() {
    const view = this.view;
    const answer = await this.ask({ ask: "types", format: "text" });
    if (answer) view.replaceChildren(terminalText(await answer.report.text()));
  }

  private async download(format: string) {
    const name = `${this.asked?.path.replace(/^.*\/|\.mgc$/g, "")}.${format}`;
    const answer = await this.ask({ ask: "run", format }, MOST_FILE_BYTES);
    if (answer?.isCut) this.view.prepend(remark("That file would have over 256 MiB. The command line can write it."));
    if (answer === undefined || answer.isCut) return;
    const href = URL.createObjectURL(answer.report);
    element("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  /** Shows the progress, and then why there is no answer if there is none. */
  private async ask<A extends Ask>(
    question: Question<A>,
    mostBytes = MOST_REPORT_BYTES,
  ): Promise<Answer<A> | undefined> {
    const { view, asked } = this;
    if (asked === undefined) return undefined;
    const columns = Math.max(0, Math.floor((view.clientWidth - MARGINS_PX) / COLUMN_PX));
    const request = { source: sourceOf(asked), query: withDefaults(asked.query), question, columns };

    const start = performance.now();
    let progress = "";
    const ticks = setInterval(() => {
      const elapsed = performance.now() - start;
      if (elapsed < PROGRESS_AFTER_MS) return;
      byId("stop").hidden = false;
      byId("status").textContent ||= "Running…";
      const seconds = `${(elapsed / 1000).toFixed(1)} s`;
      byId("progress").textContent = progress ? `${seconds} · ${progress}` : seconds;
    }, TICK_MS);
    this.showBusy(true);
    const result = await this.engine.ask<A>(request, { mostBytes, onProgress: (line) => (progress = line) });
    clearInterval(ticks);
    if (result.kind === "failure" && result.cause === "replaced") return undefined;
    this.showBusy(false);

    if (result.kind === "answer") {
      byId("status").textContent = `Done in ${duration(performance.now() - start)}`;
      return result;
    }
    byId("status").textContent = "No answer";
    byId("downloads").hidden = true;
    this.around.onMonads([]);
    view.replaceChildren(
      ...(result.kind === "refusal" ? refused(result.refusal, this.around.reveal) : [failed(result)]),
    );
    return undefined;
  }

  private showBusy(isBusy: boolean) {
    if (document.activeElement === byId("stop")) byId(`${this.tab}-tab`).focus();
    byId("results").classList.toggle("busy", isBusy);
    byId("stop").hidden = true;
    byId("progress").textContent = "";
    this.view.ariaBusy = String(isBusy);
    byId("status").textContent = "";
  }
}

function withDefaults(query: Query): Query {
  return {
    ...query,
    limit: query.limit ?? (query.count ? undefined : DEFAULT_LIMIT),
    "max-memory": query["max-memory"] ?? DEFAULT_MEBIBYTES,
  };
}

function note(text: string): HTMLElement {
  return text.includes("\n") ? element("div", { className: "remark" }, terminalText(text)) : remark(text);
}

function duration(milliseconds: number): string {
  return milliseconds < 1000 ? `${Math.ceil(milliseconds)} ms` : `${(milliseconds / 1000).toFixed(1)} s`;
}
