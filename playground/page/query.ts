// The options of `mgc run`, under the names of its flags. `engine/query.rs` reads them.

export const MONADS = ["exception", "state", "list", "dist", "mdp"] as const;
export type Monad = (typeof MONADS)[number];

export interface Option {
  label: string;
  help: string;
  kind: "switch" | "count" | "amount" | "text" | "monad";
  /** The monad whose answers have it beside them. The others are under "More options". */
  viewOf?: Monad;
  placeholder?: string;
}

export const OPTIONS = {
  cumulative: { kind: "switch", viewOf: "dist", label: "At least, at most", help: "Both tails of each value" },
  percent: { kind: "switch", viewOf: "dist", label: "Percent", help: "Percentages in place of fractions" },
  summary: { kind: "switch", viewOf: "dist", label: "Summary", help: "Mean, spread and quartiles, and no rows" },
  marginals: { kind: "switch", viewOf: "dist", label: "Marginals", help: "Each part of a tuple or a record" },
  top: { kind: "count", viewOf: "dist", label: "Top", help: "Only so many of the likeliest", placeholder: "all" },
  distinct: { kind: "switch", viewOf: "list", label: "Distinct", help: "Each result once" },
  "breadth-first": { kind: "switch", viewOf: "list", label: "Breadth first", help: "The fewest steps first" },
  count: { kind: "switch", viewOf: "list", label: "Count", help: "Only count the results" },
  limit: { kind: "count", viewOf: "list", label: "Limit", help: "Stop at so many results", placeholder: "1000" },
  maximize: { kind: "text", viewOf: "mdp", label: "Maximize", help: "cost, mean, or a value", placeholder: "True" },
  minimize: { kind: "text", viewOf: "mdp", label: "Minimize", help: "cost, mean, or a value", placeholder: "cost" },
  monad: { kind: "monad", label: "Monad", help: "What the effects mean" },
  witness: { kind: "switch", label: "Witness", help: "How each answer comes about" },
  "final-state": { kind: "switch", label: "Final state", help: "Make the store part of each outcome" },
  explain: { kind: "switch", label: "Explain", help: "Where the configurations wait" },
  exact: { kind: "switch", label: "Exact", help: "Never settle for bounds" },
  unchecked: { kind: "switch", label: "Unchecked", help: "Run in spite of type errors" },
  precision: { kind: "text", label: "Precision", help: "Stop at this pending mass", placeholder: "1e-9" },
  steps: { kind: "count", label: "Steps", help: "The approximant after so many steps", placeholder: "all" },
  timeout: { kind: "amount", label: "Timeout, s", help: "Stop after so many seconds", placeholder: "none" },
  "max-memory": { kind: "count", label: "Memory, MiB", help: "Stop at so much memory", placeholder: "auto" },
} as const satisfies Record<string, Option>;

export type OptionName = keyof typeof OPTIONS;
export const OPTION_NAMES = Object.keys(OPTIONS) as OptionName[];

/** Turning one of a pair on turns the other off. */
export const CONFLICTS: [OptionName, OptionName][] = [
  ["summary", "cumulative"],
  ["summary", "top"],
  ["exact", "precision"],
  ["maximize", "minimize"],
  ["maximize", "steps"],
  ["minimize", "steps"],
];

export const MOST_ENTRIES = 12;
export const LARGEST_COUNT = 2 ** 32 - 1;

export type Query = { entries?: string[]; sweeps?: string[] } & { [name in OptionName]?: boolean | number | string };

const FITS: Record<Option["kind"], (value: unknown) => boolean> = {
  switch: (value) => value === true,
  count: (value) => typeof value === "number" && Number.isInteger(value) && value >= 0 && value <= LARGEST_COUNT,
  amount: (value) => typeof value === "number" && value > 0,
  text: (value) => typeof value === "string" && value !== "",
  monad: (value) => MONADS.some((monad) => monad === value),
};

/** The options among some data of any shape. */
export function queryIn(data: unknown): Query {
  const fields: Record<string, unknown> = Object(data);
  const query: Record<string, unknown> = {};
  for (const name of OPTION_NAMES.filter((name) => FITS[OPTIONS[name].kind](fields[name]))) query[name] = fields[name];
  for (const name of ["entries", "sweeps"]) {
    const texts = fields[name];
    if (Array.isArray(texts)) query[name] = texts.filter(FITS.text).slice(0, MOST_ENTRIES);
  }
  return query;
}
