// The module in a worker, as the page sees it.

import script from "built:worker";
import type { Ask, Failure, Job, News, Packed, Request, Result } from "./protocol.ts";

/** How long a job that was asked to stop may take to give what it has. */
const GRACE_MS = 4000;
const DEFAULT_MOST_BYTES = 256 << 20;

// A page that is opened as a file may neither fetch nor start a worker from a file, so both come as scripts.
const workerUrl = URL.createObjectURL(new Blob([script], { type: "text/javascript" }));

export async function loadModule(carrier: HTMLElement): Promise<Packed> {
  if (globalThis.mgcModule === undefined) {
    await new Promise((resolve, reject) => {
      carrier.addEventListener("load", resolve);
      carrier.addEventListener("error", () => reject(new Error("engine.js could not be downloaded")));
    });
  }
  return globalThis.mgcModule ?? "";
}

export interface Watch {
  onProgress?: (line: string) => void;
  /** Of the report. */
  mostBytes?: number;
}

interface Pending {
  lease: string;
  resolve: (result: Result) => void;
  deadline?: ReturnType<typeof setTimeout>;
}

/** It does one job at a time. A worker that fails, or does not stop, is replaced. */
export class Engine {
  private worker: Worker | undefined;
  private pending: Pending | undefined;

  /** A worker needs the page's thread to start. It does not once it has called `onStart`. */
  constructor(
    private readonly module: Promise<Packed>,
    private readonly onStart?: () => void,
  ) {}

  /** Takes the place of the job under way, if there is one. */
  ask<A extends Ask>(request: Request<A>, watch: Watch = {}): Promise<Result<A>> {
    this.abandon("replaced");
    return new Promise<Result>((resolve) => {
      const pending = { lease: URL.createObjectURL(new Blob()), resolve };
      this.pending = pending;
      this.start(pending, request, watch).catch((error) => {
        if (this.pending === pending) this.abandon("load", String(error));
      });
    }) as Promise<Result<A>>;
  }

  /** Asks for what has been found. The second time, it does not wait for that. */
  stop() {
    if (this.pending === undefined) return;
    if (this.pending.deadline !== undefined) return this.abandon("stopped");
    URL.revokeObjectURL(this.pending.lease);
    this.pending.deadline = setTimeout(() => this.abandon("stopped"), GRACE_MS);
  }

  abandon(cause: Failure["cause"], detail?: string) {
    if (this.pending) this.settle({ kind: "failure", cause, detail }, true);
  }

  private async start(pending: Pending, request: Request, { onProgress, mostBytes = DEFAULT_MOST_BYTES }: Watch) {
    const isNew = this.worker === undefined;
    this.worker ??= new Worker(workerUrl);
    const worker = this.worker;
    worker.onerror = (event) => this.abandon("load", event.message);
    worker.onmessage = ({ data: news }: MessageEvent<News>) => {
      if ("hasModule" in news) this.onStart?.();
      else if ("progress" in news) onProgress?.(news.progress);
      else this.settle(news.result, news.isSpent);
    };
    if (isNew) worker.postMessage(await this.module);
    const job: Job = { request, mostBytes, lease: pending.lease };
    if (this.pending === pending) worker.postMessage(job);
  }

  private settle(result: Result, isSpent: boolean) {
    if (isSpent && this.worker) {
      this.worker.onmessage = this.worker.onerror = null;
      this.worker.terminate();
      this.worker = undefined;
    }
    if (this.pending === undefined) return;
    clearTimeout(this.pending.deadline);
    URL.revokeObjectURL(this.pending.lease);
    this.pending.resolve(result);
    this.pending = undefined;
  }
}
