// Runs the module, off the page's thread. `engine/page.rs` is the other side of its imports.

import { fromBase64 } from "./base64.ts";
import type { Failure, Job, News, Packed, Result } from "./protocol.ts";

const CHANNELS = ["reply", "report", "note", "progress", "panic"] as const;
/** A module's memory never shrinks, so a worker that has grown past this is replaced. */
const MOST_KEPT_BYTES = 128 << 20;
/** Looking at the lease waits for the browser, which a short job is spared. */
const UNWATCHED_MS = 500;

interface Exports {
  memory: WebAssembly.Memory;
  answer(length: number): void;
}

const tell = (news: News) => postMessage(news);

function canRead(url: string): boolean {
  try {
    const probe = new XMLHttpRequest();
    probe.open("GET", url, false);
    probe.send();
    return true;
  } catch {
    return false;
  }
}

/** One job, and what the module has sent for it. */
class Exchange {
  readonly request: Uint8Array;
  readonly pieces: Uint8Array<ArrayBuffer>[] = [];
  readonly texts = { reply: [] as string[], note: [] as string[], panic: [] as string[] };
  room: number;
  private readonly start = performance.now();

  constructor(private readonly job: Job) {
    // A lone surrogate would be an escape that JSON readers refuse.
    const wellFormed = (_: string, value: unknown) => (typeof value === "string" ? value.toWellFormed() : value);
    this.request = new TextEncoder().encode(JSON.stringify(job.request, wellFormed));
    this.room = job.mostBytes;
  }

  receive(channel: (typeof CHANNELS)[number], bytes: Uint8Array) {
    if (channel === "report") {
      this.pieces.push(bytes.slice(0, Math.max(0, this.room)));
      this.room -= bytes.length;
    } else if (channel === "progress") tell({ progress: new TextDecoder().decode(bytes) });
    else this.texts[channel].push(new TextDecoder().decode(bytes));
  }

  /**
   * A busy worker gets no message, and shared memory needs headers that a plain host does not send. But it can see
   * that a URL has been revoked, if it can read such a URL at all.
   */
  isInterrupted(): boolean {
    return performance.now() - this.start > UNWATCHED_MS && !canRead(this.job.lease) && canRead(location.href);
  }

  result(): Result {
    const { value, refusal } = JSON.parse(this.texts.reply.join(""));
    if (refusal) return { kind: "refusal", refusal };
    return { kind: "answer", value, report: new Blob(this.pieces), isCut: this.room < 0, notes: this.texts.note };
  }

  /** Rust aborts without a panic only when it gets no memory. Its own stack ends at the bottom of the memory. */
  failure(error: unknown): Failure {
    const detail = this.texts.panic[0] ?? String(error);
    if (/call stack|too much recursion|out of bounds memory|memory access out|^RuntimeError: index out/i.test(detail)) {
      return { kind: "failure", cause: "stack" };
    }
    const isMemory = /^RuntimeError: unreachable|capacity overflow|out of memory|allocat/i.test(detail);
    return isMemory ? { kind: "failure", cause: "memory" } : { kind: "failure", cause: "bug", detail };
  }
}

let instance: Promise<Exports>;
let exchange: Exchange;

async function instantiate(packed: Packed): Promise<Exports> {
  const bytes = (start: number, length: number) => new Uint8Array(own.memory.buffer, start >>> 0, length >>> 0);
  const page = {
    milliseconds: () => performance.now(),
    is_interrupted: () => exchange.isInterrupted(),
    is_full: () => exchange.room < 0,
    fill_request: (start: number, length: number) => bytes(start, length).set(exchange.request),
    receive: (channel: 0 | 1 | 2 | 3 | 4, start: number, length: number) =>
      exchange.receive(CHANNELS[channel], bytes(start, length)),
  };
  const unpacked = new Response(fromBase64(packed)).body?.pipeThrough(new DecompressionStream("gzip"));
  const module = new Response(unpacked, { headers: { "Content-Type": "application/wasm" } });
  const own = (await WebAssembly.instantiateStreaming(module, { page })).instance.exports as unknown as Exports;
  return own;
}

/** A call that may be suspended gets a stack of its own, which in Chromium is larger than the worker's. */
function onLargestStack(answer: Exports["answer"]): (length: number) => unknown {
  const { promising } = WebAssembly as { promising?: (call: Exports["answer"]) => (length: number) => Promise<void> };
  return promising?.(answer) ?? answer;
}

async function perform(job: Job, exports: Exports) {
  exchange = new Exchange(job);
  try {
    await onLargestStack(exports.answer)(exchange.request.length);
    tell({ result: exchange.result(), isSpent: exports.memory.buffer.byteLength > MOST_KEPT_BYTES });
  } catch (error) {
    tell({ result: exchange.failure(error), isSpent: true });
  }
}

addEventListener("message", ({ data }: MessageEvent<Packed | Job>) => {
  if (typeof data === "string") {
    tell({ hasModule: true });
    instance = instantiate(data);
    return;
  }
  instance.then(
    (exports) => perform(data, exports),
    (error) => tell({ result: { kind: "failure", cause: "load", detail: String(error) }, isSpent: true }),
  );
});
