// Text as the library writes it for a terminal, and why there is no answer.

import { button, element, shortened } from "./dom.ts";
import type { Failure, Range, Refusal } from "./protocol.ts";

const MOST_ERRORS = 20;
const LONGEST_TERMINAL_TEXT = 100_000;
const ESCAPE = "\u001b";
const STYLES: Record<string, string> = { 1: "bold", 2: "dim", 4: "underline" };
const COLOURS = ["", "red", "green", "yellow", "blue", "magenta", "cyan", ""];

const FAILURES: Record<Failure["cause"], string> = {
  memory: "The run is out of memory. A page has at most 2 GiB; the command line can use more.",
  stack:
    "The run is out of stack: a term or a value is nested too deeply for the browser. The command line has no such limit.",
  stopped: "Stopped, with nothing to show yet.",
  replaced: "",
  load: "mgc could not be started in this browser.",
  bug: "This is a bug in mgc; please report it, with the program.",
};

export function terminalText(text: string): HTMLElement {
  const [first = "", ...runs] = shortened(text.trimEnd(), LONGEST_TERMINAL_TEXT).split(ESCAPE);
  const shown = element("pre", { className: "terminal" }, first);
  let classes: string[] = [];
  for (const run of runs) {
    const [sequence = "", codes] = /^\[([\d;]*)m/.exec(run) ?? [];
    for (const code of codes?.split(";") ?? []) {
      const colour = /^[39]\d$/.test(code) ? COLOURS[Number(code) % 10] : undefined;
      classes = Number(code) === 0 ? [] : [...classes, colour ?? STYLES[code] ?? ""];
    }
    const rest = run.slice(sequence.length);
    if (rest) shown.append(element("span", { className: classes.join(" ") }, rest));
  }
  return shown;
}

export function remark(text: string): HTMLElement {
  return element("p", { className: "remark" }, text);
}

export function refused({ texts, marks }: Refusal, reveal: (range: Range) => void): HTMLElement[] {
  const shown: HTMLElement[] = texts.slice(0, MOST_ERRORS).map((text, index) => {
    const range = marks[index]?.range;
    const link = range ? [button("Show in the editor", () => reveal(range), { className: "quiet" })] : [];
    return element("div", { className: "problem" }, terminalText(text), ...link);
  });
  return texts.length > MOST_ERRORS ? [...shown, remark(`And ${texts.length - MOST_ERRORS} more.`)] : shown;
}

export function failed({ cause, detail }: Failure): HTMLElement {
  if (cause === "stopped") return remark(FAILURES[cause]);
  const details = detail ? [terminalText(detail)] : [];
  return element("div", { className: "problem", role: "alert" }, element("p", {}, FAILURES[cause]), ...details);
}
