// The editor's colours. The keywords are those of the grammar that the other editors use.

import { HighlightStyle, StreamLanguage, type StringStream, syntaxHighlighting } from "@codemirror/language";
import { tags } from "@lezer/highlight";
import grammar from "../../editors/syntaxes/mgc.tmLanguage.json" with { type: "json" };

const KEYWORDS = grammar.repository.keywords.patterns.map(({ match }) => new RegExp(match, "uy"));

/** The first that matches decides. They see the whole line. */
const TOKENS: [RegExp, string | null][] = [
  [/\/\/.*|^#!.*/y, "comment"],
  [/"(?:[^"\\]|\\.)*"?|[“”„](?:[^"“”\\]|\\.)*["“”]?/y, "string"],
  // Any keyword may name a method.
  [/(?<=(?<!\.)\.|\b(?:abs|def|mgc)\s{1,8})\p{Ll}\p{XIDC}*/uy, "propertyName"],
  ...KEYWORDS.map((keyword): [RegExp, string] => [keyword, "keyword"]),
  [/λ/y, "keyword"],
  [/\d[\d_]*(?:\.\d[\d_]*)?(?:[eE][-+]?\d+)?/y, "number"],
  [/\p{Lu}\p{XIDC}*/uy, "typeName"],
  [/\p{XIDC}+(?=[([])/uy, "propertyName"],
  [/\p{XIDC}+/uy, null],
];

interface State {
  openComments: number;
}

function token(stream: StringStream, state: State): string | null {
  if (stream.match("/*")) state.openComments++;
  else if (state.openComments === 0) return code(stream);
  else if (stream.match("*/")) state.openComments--;
  else stream.next();
  return "comment";
}

function code(stream: StringStream): string | null {
  for (const [pattern, style] of TOKENS) {
    pattern.lastIndex = stream.pos;
    if (pattern.test(stream.string) && pattern.lastIndex > stream.pos) {
      stream.pos = pattern.lastIndex;
      return style;
    }
  }
  stream.next();
  return null;
}

export const colours = [
  StreamLanguage.define<State>({
    startState: () => ({ openComments: 0 }),
    token,
    languageData: {
      commentTokens: { line: "//", block: { open: "/*", close: "*/" } },
      closeBrackets: { brackets: ["(", "[", "{", '"'] },
    },
  }),
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: tags.comment, class: "comment" },
      { tag: tags.string, class: "string" },
      { tag: tags.keyword, class: "keyword" },
      { tag: tags.number, class: "number" },
      { tag: tags.typeName, class: "type" },
      { tag: tags.propertyName, class: "function" },
    ]),
  ),
];
