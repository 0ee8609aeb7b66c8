// The commands that `.mgc` files carry in their comments. `tests/cases/README.md` has the format.

import { readdirSync, readFileSync } from "node:fs";
import { join, sep } from "node:path";
import { split } from "shlex";
import { OPTION_NAMES, OPTIONS, type Query } from "../page/query.ts";

export interface Command {
  line: number;
  args: string[];
  /** The comment just above it. */
  comment: string;
  /** The lines below it that say what it must give, with their tags. */
  expectations: string[];
}

export const isOfCommand = (line: string) => /^\/\/[$>~:*]/.test(line);

/** The texts of the `.mgc` files under a folder, by their paths from there. */
export function filesUnder(folder: string): Record<string, string> {
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((path) => path.endsWith(".mgc"));
  const read = (path: string) => readFileSync(join(folder, path), "utf8").replaceAll("\r\n", "\n");
  return Object.fromEntries(paths.sort().map((path) => [path.replaceAll(sep, "/"), read(path)]));
}

export function commandsIn(text: string): Command[] {
  const commands: Command[] = [];
  let comment: string[] = [];
  text.split("\n").forEach((line, index) => {
    if (line.startsWith("//$")) {
      commands.push({ line: index + 1, args: split(line.slice(3)), comment: comment.join(" "), expectations: [] });
    } else if (isOfCommand(line)) commands.at(-1)?.expectations.push(line.trimEnd());
    comment = line.startsWith("// ") ? [...comment, line.slice(3)] : [];
  });
  return commands;
}

/** `undefined` if the page lacks one of the flags. */
export function queryOf(flags: string[]): Query | undefined {
  const query: Query = {};
  const rest = [...flags];
  for (let flag = rest.shift(); flag !== undefined; flag = rest.shift()) {
    const name = OPTION_NAMES.find((name) => flag === `--${name}`);
    if (name !== undefined && OPTIONS[name].kind === "switch") {
      query[name] = true;
      continue;
    }
    const value = rest.shift() ?? "";
    if (flag === "-e") query.entries = [...(query.entries ?? []), value];
    else if (flag === "--for") query.sweeps = [...(query.sweeps ?? []), value];
    else if (name === undefined) return undefined;
    else if (name === "max-memory") query[name] = Number.parseFloat(value) * (value.endsWith("G") ? 1024 : 1);
    else query[name] = ["count", "amount"].includes(OPTIONS[name].kind) ? Number(value) : value;
  }
  return query;
}
