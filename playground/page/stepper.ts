// One path through the reductions of the entry, which the user extends and takes back.

import { button, byId, element } from "./dom.ts";
import { refused, remark, terminalText } from "./messages.ts";
import type { Path, Place, Range } from "./protocol.ts";

/** So that going on to the next choice does not follow a loop for ever. */
const LONGEST_STRIDE = 10_000;

const NEXT: Record<Place["next"], string | undefined> = {
  step: undefined,
  choice: "A choice: pick a branch.",
  end: "The end of this path.",
  rejection: "The next step rejects this path.",
  error: "The next step is an error.",
};

/** Where to go from a place, if anywhere. */
type Move = (place: Place) => Path | undefined;

const START: Path = { steps: 0, picks: [], firstBranch: 0 };
const by = (count: number, { steps, picks }: Place): Path => ({ steps: steps + count, picks, firstBranch: 0 });

const MOVES = {
  restart: (place) => (place.steps > 0 ? START : undefined),
  back: (place) => (place.steps > 0 ? by(-1, place) : undefined),
  forward: (place) => (place.next === "step" ? by(1, place) : undefined),
  stride: (place) => (place.next === "step" ? by(LONGEST_STRIDE, place) : undefined),
} satisfies Record<string, Move>;

const KEYS: Record<string, Move> = {
  Home: MOVES.restart,
  ArrowLeft: MOVES.back,
  ArrowRight: MOVES.forward,
  End: MOVES.stride,
};

export class Stepper {
  private shown: { place: Place; firstBranch: number } | undefined;
  /** Moves wait for each other, so that none is lost. */
  private moving = Promise.resolve();
  private readonly view = byId("steps-view");

  /** `follow` itself shows why there is no place. */
  constructor(
    private readonly follow: (path: Path) => Promise<Place | undefined>,
    private readonly reveal: (range: Range) => void,
  ) {
    for (const [name, move] of Object.entries(MOVES)) byId(name).onclick = () => this.make(move);
    byId("steps").addEventListener("keydown", (event) => {
      const move = /^[1-9]$/.test(event.key) ? this.pick(Number(event.key) - 1) : KEYS[event.key];
      if (move === undefined || event.ctrlKey || event.altKey || event.metaKey) return;
      event.preventDefault();
      if (!event.repeat || this.view.ariaBusy !== "true") this.make(move);
    });
  }

  start(): Promise<void> {
    this.shown = undefined;
    return this.go(START);
  }

  private make(move: Move) {
    this.moving = this.moving.then(() => {
      const path = this.shown && move(this.shown.place);
      return path && this.go(path);
    });
  }

  private pick(branch: number): Move {
    return (place) => (place.next === "choice" ? { ...by(1, place), picks: [...place.picks, branch] } : undefined);
  }

  private async go(path: Path) {
    const place = await this.follow(path);
    if (place) this.shown = { place, firstBranch: path.firstBranch };
    // A disabled button would drop the focus, and the keys with it.
    for (const [name, move] of Object.entries(MOVES)) {
      byId(name).ariaDisabled = String(!(this.shown && move(this.shown.place)));
    }
    if (place === undefined) return;
    if (this.view.contains(document.activeElement)) byId("steps").focus({ preventScroll: true });
    const next = NEXT[place.next];
    this.view.replaceChildren(
      element("div", { className: "path" }, ...place.latest.map(terminalText)),
      ...(next ? [remark(next)] : []),
      ...(place.error ? refused(place.error, this.reveal) : []),
      ...this.branches(place, path.firstBranch),
    );
  }

  private branches({ branches, hasMore }: Place, first: number): HTMLElement[] {
    const from = (firstBranch: number) => () => this.make((place) => ({ ...by(0, place), firstBranch }));
    const branch = (text: string, index: number) => {
      const onclick = () => this.make(this.pick(first + index));
      return element("button", { type: "button", className: "branch", onclick }, terminalText(text));
    };
    return [
      ...branches.map(branch),
      ...(first > 0 ? [button("First branches", from(0))] : []),
      ...(hasMore ? [button("More branches", from(first + branches.length))] : []),
    ];
  }
}
