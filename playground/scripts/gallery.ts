// The gallery, from the folder of programs.

import type { Query } from "../page/query.ts";
import { commandsIn, filesUnder, isOfCommand, queryOf } from "./commands.ts";

const FIRST = "probability/dice.mgc";
/** These come first. Any other folder is a topic under its own name. */
const TOPICS: Record<string, string> = {
  probability: "Probability",
  decisions: "Decisions",
  search: "Search",
  state: "State",
  control: "Control",
  paper: "The paper's examples",
  handlers: "Benchmarks of handlers",
  jeff: "JEff",
};

export interface Example {
  path: string;
  topic: string;
  name: string;
  /** Its commands that run it, the one that it opens with first. */
  questions: { label: string; comment: string; query: Query }[];
}

export interface Gallery {
  examples: Example[];
  /** The texts of the examples, and all that a program may import. */
  files: Record<string, string>;
}

export function galleryIn(folder: string): Gallery {
  const files = Object.entries(filesUnder(folder));
  const topics = Object.values(TOPICS);
  const rank = ({ path, topic }: Example) => (path === FIRST ? -1 : [...topics, topic].indexOf(topic));
  const examples = files.filter(([, text]) => /^(def )?main\b/m.test(text)).map(([path, text]) => example(path, text));
  return {
    examples: examples.sort((a, b) => rank(a) - rank(b)),
    files: Object.fromEntries(files.map(([path, text]) => [path, withoutCommands(text)])),
  };
}

function example(path: string, text: string): Example {
  const [file = "", folder = "probability"] = path.split("/").reverse();
  const runs = commandsIn(text).filter(({ args, expectations }) => {
    return args[0] === "run" && !expectations.some((line) => /^\/\/(: exit|\* large)/.test(line));
  });
  const questions = runs.flatMap(({ args: [, ...flags], comment }) => {
    const query = queryOf(flags);
    const label = [...(query?.entries ? [] : ["main"]), ...flags.filter((flag) => flag !== "-e")].join(" ");
    return query ? [{ label, comment, query }] : [];
  });
  const ofMain = questions.find(({ query }) => !query.entries) ?? { label: "main", comment: "", query: {} };
  return {
    path,
    topic: TOPICS[folder] ?? title(folder),
    name: title(file.replace(/\.mgc$/, "")),
    questions: [ofMain, ...questions.filter((question) => question !== ofMain)],
  };
}

function title(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1).replace(/[-_]/g, " ");
}

/** Nor with the comments on them. */
function withoutCommands(text: string): string {
  const paragraphs = text
    .trimEnd()
    .split("\n\n")
    .map((paragraph) => paragraph.split("\n"));
  const kept = paragraphs.filter((lines) => !(lines.some(isOfCommand) && lines.every((line) => line.startsWith("//"))));
  return `${kept.map((lines) => lines.filter((line) => !isOfCommand(line)).join("\n")).join("\n\n")}\n`;
}
