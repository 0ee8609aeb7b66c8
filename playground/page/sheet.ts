// What the user has in front of them: a program, and what is asked of it.

import gallery from "built:gallery";
import type { Source } from "./protocol.ts";
import { type Query, queryIn } from "./query.ts";

export const OWN_PATH = "program.mgc";

export interface Sheet {
  /** That of the example from which it comes, so that its imports are found. */
  path: string;
  text: string;
  query: Query;
  /** Its key among the drafts, once it has been edited. */
  draft?: string;
}

/** The sheet in some data of any shape, if it has one. */
export function sheetIn(data: unknown): Sheet | undefined {
  const { path, text, query, draft }: Record<string, unknown> = Object(data);
  if (typeof text !== "string") return undefined;
  return {
    path: gallery.examples.find((example) => example.path === path)?.path ?? OWN_PATH,
    text,
    query: queryIn(query),
    draft: typeof draft === "string" ? draft : undefined,
  };
}

export function sourceOf({ path, text }: Sheet): Source {
  return { path, text, files: text.includes("import") ? gallery.files : {} };
}

/** The expression of a `main` that takes one line, or else nothing. */
export function mainExpression({ text }: Sheet): string {
  return /^def main\(\)/m.test(text) ? "main()" : (/^main *= *(\S.*)$(?!\n[ })\]])/m.exec(text)?.[1] ?? "");
}
