// The editor's questions. They have a worker of their own, so that a long run holds none of them up.

import type { Engine } from "./engine.ts";
import type { Ask, Question, Result, Source } from "./protocol.ts";

const SECONDS = 10;

export class Analyst {
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly engine: Engine,
    private readonly source: () => Source,
  ) {}

  /** About the text as it is now. If that has changed when its turn comes, it is not asked. */
  ask<A extends Ask>(question: Question<A>): Promise<Result<A>> {
    const source = this.source();
    const result = this.queue.then(async (): Promise<Result<A>> => {
      if (source.text !== this.source().text) return { kind: "failure", cause: "replaced" };
      const deadline = setTimeout(() => this.engine.stop(), 1000 * SECONDS);
      return this.engine.ask<A>({ source, question }).finally(() => clearTimeout(deadline));
    });
    this.queue = result;
    return result;
  }
}
