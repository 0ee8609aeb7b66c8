// The fields of a query: its entries, its sweeps, its views and its other options.

import { button, byId, element } from "./dom.ts";
import type { Monad, Option, OptionName, Query } from "./query.ts";
import { CONFLICTS, LARGEST_COUNT, MONADS, MOST_ENTRIES, OPTION_NAMES, OPTIONS, queryIn } from "./query.ts";

type Field = HTMLInputElement | HTMLSelectElement;

const CODE = { type: "text", spellcheck: false, autocapitalize: "off", autocomplete: "off" } as const;

export class Form {
  private readonly fields = new Map<OptionName, Field>();
  private readonly entries = byId("entries");
  private readonly sweeps = byId("sweeps");

  /** `onEdit` is for each keystroke, and `onCommit` for a change that asks for a new answer. */
  constructor(
    private readonly onEdit: () => void,
    private readonly onCommit: () => void,
    mainExpression: () => string,
  ) {
    for (const name of OPTION_NAMES) this.addOption(name, OPTIONS[name]);
    byId("add-entry").onclick = () => {
      // `main` is no expression, so a comparison starts with what it stands for.
      const first = this.entries.querySelector("input");
      const added = this.addEntry("");
      if (first?.value === "") first.value = mainExpression();
      (first?.value === "" ? first : added)?.focus();
    };
    byId("add-sweep").onclick = () => this.addSweep("")?.focus();
  }

  read(): Query {
    const texts = (rows: HTMLElement) => [...rows.querySelectorAll("input")].map((input) => input.value.trim());
    const options = Object.fromEntries([...this.fields].map(([name, field]) => [name, valueIn(field)]));
    return queryIn({ ...options, entries: texts(this.entries), sweeps: texts(this.sweeps) });
  }

  write(query: Query) {
    for (const [name, field] of this.fields) put(field, query[name]);
    this.entries.replaceChildren();
    this.sweeps.replaceChildren();
    for (const entry of query.entries?.length ? query.entries : [""]) this.addEntry(entry);
    for (const sweep of query.sweeps ?? []) this.addSweep(sweep);
    const isHiddenAndSet = (name: OptionName) => !("viewOf" in OPTIONS[name]) && query[name] !== undefined;
    byId<HTMLDetailsElement>("more").open = OPTION_NAMES.some(isHiddenAndSet);
  }

  /** Points at a field that holds no fit value, if there is one. */
  isValid(): boolean {
    const invalid = [...this.fields.values()].find((field) => !field.checkValidity());
    invalid?.closest("details")?.toggleAttribute("open", true);
    return invalid?.reportValidity() ?? true;
  }

  /** Those that are in use stay too, so that they can be turned off. */
  offerViewsOf(monads: Monad[]) {
    for (const [name, field] of this.fields) {
      const { viewOf }: Option = OPTIONS[name];
      const isOffered = viewOf === undefined || monads.includes(viewOf) || valueIn(field) !== undefined;
      field.closest("label")?.toggleAttribute("hidden", !isOffered);
    }
  }

  private addOption(name: OptionName, option: Option) {
    const field = fieldFor(option);
    field.name = name;
    field.addEventListener("input", this.onEdit);
    field.addEventListener("change", () => {
      const rivals = CONFLICTS.filter((pair) => pair.includes(name) && valueIn(field) !== undefined).flat();
      for (const [other, its] of this.fields) if (other !== name && rivals.includes(other)) put(its, undefined);
      this.onCommit();
    });
    this.fields.set(name, field);
    const parts = option.kind === "switch" ? [field, option.label] : [option.label, field];
    const label = element(
      "label",
      { className: `option ${option.kind}`, title: `${option.help} (--${name})` },
      ...parts,
    );
    label.hidden = option.viewOf !== undefined;
    byId(option.viewOf ? "views" : "options").append(label);
  }

  private addEntry(value: string) {
    const count = this.entries.children.length;
    if (count === 0) return this.addRow(this.entries, "Entry", { value, placeholder: "main" }, false);
    return this.addRow(this.entries, "Beside", { value, placeholder: "another expression" }, true);
  }

  private addSweep(value: string) {
    return this.addRow(this.sweeps, "For", { value, placeholder: "n = 1..5" }, true);
  }

  private addRow(rows: HTMLElement, label: string, text: Partial<HTMLInputElement>, isRemovable: boolean) {
    if (rows.children.length === MOST_ENTRIES) return undefined;
    const input = element("input", { ...CODE, ...text, enterKeyHint: "go", oninput: this.onEdit });
    const row = element("div", { className: "row" }, element("label", {}, element("span", {}, label), input));
    const remove = () => {
      row.remove();
      this.entries.querySelector("input")?.focus();
      this.onCommit();
    };
    if (isRemovable) row.append(button("×", remove, { className: "quiet", ariaLabel: `Remove this “${label}”` }));
    rows.append(row);
    return input;
  }
}

function fieldFor({ kind, placeholder = "" }: Option): Field {
  switch (kind) {
    case "switch":
      return element("input", { type: "checkbox" });
    case "count":
      return element("input", { type: "number", min: "0", max: String(LARGEST_COUNT), placeholder });
    case "amount":
      return element("input", { type: "number", min: "0.001", step: "any", placeholder });
    case "text":
      return element("input", { ...CODE, placeholder });
    case "monad":
      return element("select", {}, new Option("by the effect", ""), ...MONADS.map((monad) => new Option(monad)));
  }
}

function valueIn(field: Field): Query[OptionName] {
  if (field.type === "checkbox") return (field as HTMLInputElement).checked || undefined;
  if (field.value.trim() === "") return undefined;
  return field.type === "number" ? Number(field.value) : field.value.trim();
}

function put(field: Field, value: Query[OptionName]) {
  if (field.type === "checkbox") (field as HTMLInputElement).checked = value === true;
  else field.value = String(value ?? "");
}
