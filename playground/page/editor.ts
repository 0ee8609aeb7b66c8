// The editor: errors in place, types and effects on hover and at the cursor, completion and formatting.

import { autocompletion, type CompletionContext, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, syntaxTree } from "@codemirror/language";
import { type Diagnostic, forEachDiagnostic, linter, lintGutter, lintKeymap } from "@codemirror/lint";
import { EditorState, type Extension } from "@codemirror/state";
import { EditorView, highlightSpecialChars, hoverTooltip, keymap, lineNumbers, placeholder } from "@codemirror/view";
import type { Analyst } from "./analyst.ts";
import { colours } from "./colours.ts";
import { byId, element, shortened } from "./dom.ts";
import type { Mark, Range, Typed } from "./protocol.ts";

const PAUSE_MS = 250;
/** A longer phrase is not repeated before its type. */
const LONGEST_QUOTE = 40;
const LONGEST_TIP = 2000;

export class Editor {
  private readonly view = new EditorView({ parent: byId("editor") });
  private readonly line = byId("at-cursor");
  private pause: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly analyst: Analyst,
    private readonly onEdit: (text: string) => void,
  ) {}

  /** With no history, so that undoing never leads into another program. */
  open(text: string) {
    this.view.setState(EditorState.create({ doc: text, extensions: this.extensions() }));
    this.line.replaceChildren();
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  reveal(range: Range) {
    const [anchor, head] = this.within(range);
    this.view.dispatch({ selection: { anchor, head }, scrollIntoView: true });
    this.view.focus();
  }

  /** Tells whether it could. */
  async format(): Promise<boolean> {
    const before = this.text;
    const result = await this.analyst.ask({ ask: "format" });
    if (result.kind !== "answer" || this.text !== before) return false;
    if (result.value === before) return true;
    const anchor = Math.min(this.view.state.selection.main.head, result.value.length);
    this.view.dispatch({ changes: { from: 0, to: before.length, insert: result.value }, selection: { anchor } });
    return true;
  }

  private extensions(): Extension {
    // The page has this key, for running.
    const keys = defaultKeymap.filter(({ key }) => key !== "Mod-Enter");
    return [
      [lineNumbers(), history(), highlightSpecialChars(), bracketMatching(), closeBrackets(), colours],
      [EditorView.lineWrapping, placeholder("main = uniform(1, 6) + uniform(1, 6)")],
      EditorView.contentAttributes.of({ "aria-label": "Program" }),
      keymap.of([...closeBracketsKeymap, ...keys, ...historyKeymap, ...lintKeymap]),
      [linter(() => this.diagnostics(), { delay: PAUSE_MS }), lintGutter()],
      hoverTooltip((_, position, side) => this.tooltip(side < 0 ? position - 1 : position), { hideOnChange: true }),
      autocompletion({ override: [(context) => this.completions(context)], icons: false }),
      EditorView.updateListener.of((update) => {
        if (update.docChanged) this.onEdit(this.text);
        if (update.transactions.length === 0) return;
        clearTimeout(this.pause);
        if (update.view.hasFocus) this.pause = setTimeout(() => this.describeCursor(), PAUSE_MS);
      }),
    ];
  }

  private within(range: Range): Range {
    return range.map((end) => Math.min(end, this.view.state.doc.length)) as Range;
  }

  private async diagnostics(): Promise<Diagnostic[]> {
    const result = await this.analyst.ask({ ask: "errors" });
    if (result.kind === "failure") {
      const message = `this text could not be checked (${result.cause})`;
      return result.cause === "replaced" ? [] : [{ from: 0, to: 0, severity: "warning", message }];
    }
    const diagnostic = ({ message, details, range, isError }: Mark): Diagnostic => {
      const [from, to] = this.within(range ?? [0, 0]);
      const text = shortened([message, ...details].join("\n"), LONGEST_TIP);
      return { from, to, severity: isError ? "error" : "info", message: text };
    };
    return (result.kind === "answer" ? result.value : result.refusal.marks).map(diagnostic);
  }

  private async typed(at: number): Promise<Typed | null> {
    const result = await this.analyst.ask({ ask: "hover", at: Math.max(0, at) });
    return result.kind === "answer" ? result.value : null;
  }

  private judgement({ range, type, effect }: Typed): HTMLElement {
    const phrase = this.view.state.sliceDoc(...range);
    const isQuoted = phrase.length <= LONGEST_QUOTE && !phrase.includes("\n") && phrase !== type;
    const part = (className: string, text: string) => element("span", { className }, shortened(text, LONGEST_TIP));
    const performs = effect === null ? [] : [" ! ", part("keyword", effect)];
    return element("code", {}, isQuoted ? `${phrase}: ` : "", part("type", type), ...performs);
  }

  private async tooltip(at: number) {
    const typed = await this.typed(at);
    if (typed === null) return null;
    const comment = typed.comment ? [element("p", {}, typed.comment)] : [];
    const dom = element("div", { className: "judgement" }, this.judgement(typed), ...comment);
    const [from, end] = this.within(typed.range);
    const pos = Math.max(from, this.view.state.doc.lineAt(Math.min(Math.max(0, at), end)).from);
    return { pos, end, above: true, create: () => ({ dom }) };
  }

  /** What hovering shows, for a keyboard or a finger. */
  private async describeCursor() {
    const { state } = this.view;
    const { head } = state.selection.main;
    let error: string | undefined;
    forEachDiagnostic(state, ({ message }, from, to) => {
      if (from <= head && head <= to) error ??= message.split("\n")[0];
    });
    if (error) return this.line.replaceChildren(element("span", { className: "red", title: error }, error));
    const typed = await this.typed(state.wordAt(head)?.from ?? head);
    if (this.view.state.doc === state.doc) this.line.replaceChildren(typed ? this.judgement(typed) : "");
  }

  private async completions(context: CompletionContext) {
    const word = context.matchBefore(/(?:[\p{L}_]\p{XIDC}*)?/u);
    const isAfterDot = context.matchBefore(/[^.]\.\p{XIDC}*/u) !== null;
    const isProse = /comment|string|number/.test(syntaxTree(context.state).resolveInner(context.pos, -1).name);
    // Unasked, only methods are offered: a list of all names would take the Enter that ends a line.
    if (word === null || isProse || !(context.explicit || isAfterDot)) return null;
    const result = await this.analyst.ask({ ask: "names", from: word.from, to: word.to });
    if (result.kind !== "answer") return null;
    const options = result.value.map(({ name, type }) => ({ label: name, detail: type ?? undefined }));
    return { from: word.from, options, validFor: /^\p{XIDC}*$/u };
  }
}
