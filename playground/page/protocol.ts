// What passes between the page, a worker and the module. `engine/lib.rs` is the other side.

import type { Monad, Query } from "./query.ts";

/** In UTF-16 units of the text. */
export type Range = [from: number, to: number];

export interface Source {
  path: string;
  text: string;
  /** What it may import, by path. */
  files: Record<string, string>;
}

export interface Mark {
  message: string;
  details: string[];
  range: Range | null;
  isError: boolean;
}

export interface Refusal {
  kind: "Unreadable" | "Refused" | "Run" | "Stopped" | "Usage";
  /** As a terminal shows them. */
  texts: string[];
  marks: Mark[];
  /** As `--format json` gives them. */
  json: string;
}

export interface Typed {
  range: Range;
  type: string;
  effect: string | null;
  comment: string | null;
}

export interface Path {
  steps: number;
  picks: number[];
  firstBranch: number;
}

export interface Place {
  steps: number;
  picks: number[];
  /** The last few configurations of the path, as a terminal shows them. */
  latest: string[];
  next: "step" | "choice" | "end" | "rejection" | "error";
  branches: string[];
  hasMore: boolean;
  error: Refusal | null;
}

/** Each question, with its parameters and the value of its answer. */
interface Questions {
  run: [{ format: string }, { monads: Monad[]; isPartial: boolean }];
  types: [{ format: string }, null];
  step: [Path, Place];
  errors: [unknown, Mark[]];
  hover: [{ at: number }, Typed | null];
  names: [{ from: number; to: number }, { name: string; type: string | null }[]];
  format: [unknown, string];
}

export type Ask = keyof Questions;
export type Question<A extends Ask> = { ask: A } & Questions[A][0];
export type Value<A extends Ask> = Questions[A][1];

export interface Request<A extends Ask = Ask> {
  source: Source;
  query?: Query;
  question: Question<A>;
  columns?: number;
}

export interface Answer<A extends Ask> {
  kind: "answer";
  value: Value<A>;
  report: Blob;
  /** Whether the report was longer than the page wanted. */
  isCut: boolean;
  notes: string[];
}

export interface Failure {
  kind: "failure";
  cause: "memory" | "stack" | "stopped" | "replaced" | "load" | "bug";
  detail?: string;
}

export type Result<A extends Ask = Ask> = Answer<A> | { kind: "refusal"; refusal: Refusal } | Failure;

/** The module, gzipped and in base 64. It is the first message that a worker gets. */
export type Packed = string;

export interface Job {
  request: Request;
  mostBytes: number;
  /** A URL that the page revokes to interrupt the job. */
  lease: string;
}

export type News = { hasModule: true } | { progress: string } | { result: Result; isSpent: boolean };
