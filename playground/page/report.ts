// The library's page for a run, with its chart and its table, as a part of this one.

import { button, element, LONGEST_TEXT, shortened } from "./dom.ts";

/** No more of a report is taken, so that reading it does not hold the page up. */
export const MOST_REPORT_BYTES = 1 << 20;
/** Of all tables together at first, and of one table at each click. */
const CELLS_AT_ONCE = 2000;
const FEWEST_ROWS = 3;

const ADJUSTMENTS = `
  main { max-width: none; padding: 0; }
  main > dl:first-child { margin-top: 0; }
  h2 { margin-top: 1.25rem; font-size: .95rem; }
  .plot { height: min(15rem, 55vw); }
  .scroll { max-height: none; }
  pre.scroll { max-height: 24rem; }
  .scroll + button { margin: .5rem 0; font-size: .875rem; }
  :focus-visible { outline: 2px solid var(--mark); outline-offset: 1px; }
`;

/** The library has escaped the program's text, and the page's policy would let no script in it run. */
export function reportView(html: string, isCut: boolean): HTMLElement {
  const page = new DOMParser().parseFromString(isCut ? withoutBrokenLine(html) : html, "text/html");
  const main = page.querySelector("main") ?? page.body;
  const source = main.querySelector(".source");
  for (const known of [source?.previousElementSibling, source, ...main.querySelectorAll(".command, h1")]) {
    known?.remove();
  }
  foldTables(main);

  const style = page.querySelector("style")?.textContent?.replaceAll(":root", ":host") ?? "";
  const view = element("div", { className: "report" });
  shortenTexts(main);
  view.attachShadow({ mode: "open" }).append(element("style", {}, style + ADJUSTMENTS), main);
  return view;
}

/** Half of a number would be a wrong one. A long value stays, since it will be marked as shortened. */
function withoutBrokenLine(html: string): string {
  const end = html.lastIndexOf("\n") + 1;
  const isLongValue = html.startsWith("<pre", end) && html.length - end > 10 * LONGEST_TEXT;
  return isLongValue ? html : html.slice(0, end);
}

function shortenTexts(root: Node) {
  const texts = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  for (let text = texts.nextNode(); text instanceof Text; text = texts.nextNode()) {
    if (text.length > LONGEST_TEXT) text.data = shortened(text.data);
  }
}

function foldTables(main: HTMLElement) {
  const bodies = main.querySelectorAll("tbody");
  for (const body of bodies) {
    const rows = [...body.rows];
    const rowsIn = (cells: number) => Math.max(FEWEST_ROWS, Math.floor(cells / (rows[0]?.cells.length || 1)));
    const hidden = rows.slice(rowsIn(CELLS_AT_ONCE / bodies.length));
    if (hidden.length === 0) continue;
    body.replaceChildren(...rows.slice(0, -hidden.length));
    const label = () => `Show more rows (${hidden.length.toLocaleString("en")} left)`;
    const more = button(label(), () => {
      const next = hidden.splice(0, rowsIn(CELLS_AT_ONCE));
      next.forEach(shortenTexts);
      body.append(...next);
      more.textContent = label();
      more.hidden = hidden.length === 0;
    });
    body.closest(".scroll")?.after(more);
  }
}
