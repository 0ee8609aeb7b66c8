// The list of programs: a new one, the user's drafts and the gallery. And the questions that an example comes with.

import gallery from "built:gallery";
import type { Example } from "../scripts/gallery.ts";
import { button, byId, element } from "./dom.ts";
import { drafts } from "./drafts.ts";
import type { Query } from "./query.ts";
import { OWN_PATH, type Sheet } from "./sheet.ts";

const LONGEST_NAME = 40;
const BLANK: Sheet = { path: OWN_PATH, text: "", query: {} };

const sheetOf = ({ path, questions }: Example): Sheet => ({
  path,
  text: gallery.files[path] ?? "",
  query: questions[0]?.query ?? {},
});

export const firstExample = () => (gallery.examples[0] ? sheetOf(gallery.examples[0]) : BLANK);

export class Menu {
  private readonly select = byId<HTMLSelectElement>("programs");

  constructor(
    open: (sheet: Sheet) => void,
    private readonly ask: (query: Query) => void,
  ) {
    this.select.onchange = () => {
      const example = gallery.examples.find(({ path }) => path === this.select.value);
      open(example ? sheetOf(example) : (drafts().find(({ draft }) => draft === this.select.value) ?? BLANK));
    };
  }

  show(sheet: Sheet) {
    const example = gallery.examples.find(({ path }) => path === sheet.path);
    const own = [sheet, ...drafts().filter(({ draft }) => draft !== sheet.draft)].filter(({ draft }) => draft);
    own.sort((a, b) => String(b.draft).localeCompare(String(a.draft)));
    const isLinked = !sheet.draft && sheet.text !== (gallery.files[sheet.path] ?? "");
    const topics = [...new Set(gallery.examples.map(({ topic }) => topic))].map((label) => {
      const examples = gallery.examples.filter(({ topic }) => topic === label);
      return element("optgroup", { label }, ...examples.map(({ name, path }) => new Option(name, path)));
    });
    const yours = own.map((draft) => new Option(nameOf(draft), draft.draft));
    this.select.replaceChildren(
      new Option("New program", OWN_PATH),
      ...(isLinked ? [new Option("From a link", "link")] : []),
      ...(yours.length > 0 ? [element("optgroup", { label: "Your programs" }, ...yours)] : []),
      ...topics,
    );
    this.select.value = sheet.draft ?? (isLinked ? "link" : sheet.path);

    const questions = example && example.questions.length > 1 ? example.questions : [];
    byId("questions").replaceChildren(
      ...questions.map(({ label, comment, query }) =>
        button(label, () => this.ask(query), { className: "chip", title: comment || label }),
      ),
    );
  }

  /** After an edit, which may have changed the name. */
  rename(sheet: Sheet) {
    const option = this.select.selectedOptions[0];
    if (option && option.value === sheet.draft) option.text = nameOf(sheet);
    else this.show(sheet);
  }
}

function nameOf({ text }: Sheet): string {
  const line = /[^\s/].*/.exec(text.slice(0, 1000))?.[0] ?? "(empty)";
  return line.length > LONGEST_NAME ? `${line.slice(0, LONGEST_NAME)}…` : line;
}
