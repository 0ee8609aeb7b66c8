// Runs in the page, and asks its module as the page does.

import { byId } from "../page/dom.ts";
import { Engine, loadModule } from "../page/engine.ts";
import type { Request } from "../page/protocol.ts";

/** As the command line would end. `exit` is a word where the browser has failed. */
export interface Ending {
  exit: number | string;
  json: string;
}

declare global {
  var askModule: (request: Request<"run" | "types">) => Promise<Ending>;
}

const EXITS = { Refused: 1, Unreadable: 2, Usage: 2, Stopped: 3, Run: 4 };
const engine = new Engine(loadModule(byId("engine")));

globalThis.askModule = async (request) => {
  const result = await engine.ask(request);
  if (result.kind === "failure") return { exit: result.cause, json: JSON.stringify(result) };
  if (result.kind === "refusal") return { exit: EXITS[result.refusal.kind], json: result.refusal.json };
  return { exit: result.value?.isPartial ? 3 : 0, json: await result.report.text() };
};
