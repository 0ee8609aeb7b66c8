// A sheet in the fragment of a URL, which a browser sends to no server.

import { fromBase64, toBase64 } from "./base64.ts";
import { type Sheet, sheetIn } from "./sheet.ts";

const PREFIX = "#program=";
/** Of what a link unpacks to. */
const MOST_BYTES = 1 << 20;

export const isLink = (fragment: string) => fragment.startsWith(PREFIX);

/** `undefined` if it is too large. */
export async function fragmentFor({ path, text, query }: Sheet): Promise<string | undefined> {
  const json = new Blob([JSON.stringify({ path, text, query })]);
  if (json.size > MOST_BYTES) return undefined;
  const packed = await new Response(json.stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  const digits = toBase64(new Uint8Array(packed));
  return PREFIX + digits.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** `undefined` if it is damaged or too large. */
export async function sheetAt(fragment: string): Promise<Sheet | undefined> {
  let size = 0;
  const bounded = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, next) {
      size += chunk.length;
      if (size > MOST_BYTES) next.error(new RangeError("too large"));
      else next.enqueue(chunk);
    },
  });
  try {
    const digits = fragment.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/");
    const packed = new Blob([fromBase64(digits)]);
    const unpacked = packed.stream().pipeThrough(new DecompressionStream("deflate")).pipeThrough(bounded);
    const sheet = sheetIn(await new Response(unpacked).json());
    // Its author may neither write over a draft nor decide how much memory this device has.
    return sheet && { ...sheet, draft: undefined, query: { ...sheet.query, "max-memory": undefined } };
  } catch {
    return undefined;
  }
}
