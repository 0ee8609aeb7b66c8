// Holds a report in JSON to the lines of a case. `tests/cases/README.md` has the format.

interface Outcome {
  kind: string;
  value?: string;
  probability?: string;
  state?: Record<string, string>;
  output?: string[];
}

interface Report {
  monad?: string;
  outcomes?: Outcome[];
  pending?: string;
  diverges?: string;
  others?: string;
  diagnostics?: { message: string; line?: number; end_line?: number }[];
}

type Fraction = [above: bigint, below: bigint];

/** Reads `3/8`, `0.01` or `1e-9`. */
function fraction(text = "0"): Fraction {
  const [, whole = "", decimals = "", exponent = "0", below = "1"] =
    /^(-?\d+)(?:\.(\d+))?(?:e(-?\d+))?(?:\/(\d+))?$/.exec(text) ?? [];
  if (whole === "") throw new Error(`${text} is no number`);
  const shift = BigInt(exponent) - BigInt(decimals.length);
  const above = BigInt(whole + decimals);
  return shift < 0 ? [above, BigInt(below) * 10n ** -shift] : [above * 10n ** shift, BigInt(below)];
}

const isAtMost = ([a, b]: Fraction, [c, d]: Fraction) => a * d <= c * b;
const plus = ([a, b]: Fraction, [c, d]: Fraction): Fraction => [a * d + c * b, b * d];

function label({ kind, value, state = {}, output = [] }: Outcome): string {
  const cells = Object.keys(state)
    .sort()
    .map((cell) => `${cell}=${state[cell]}`);
  const lines = output.length > 0 ? [`out=[${output.map((line) => JSON.stringify(line)).join(", ")}]`] : [];
  return [kind === "value" ? value : kind === "raised" ? `raised ${value}` : kind, ...cells, ...lines].join(" @ ");
}

function lookUp(report: Report, path: string): string | undefined {
  const step = (json: unknown, key: string) => (key === "#" ? Object.keys(json ?? {}).length : Object(json)[key]);
  const found = path.split("/").reduce<unknown>(step, report);
  return typeof found === "string" ? found : JSON.stringify(found);
}

/** The lines that do not hold. `source` has the marks of errors. */
export function faults(expectations: string[], source: string, exit: number | string, json: string): string[] {
  const tagged = (tag: string) => expectations.filter((it) => it.startsWith(tag)).map((it) => it.slice(3).trim());
  const wantedExit = Number(tagged("//: exit =")[0]?.split("=")[1] ?? 0);
  if (exit !== wantedExit) return [`exit ${exit}, wanted ${wantedExit}: ${json.slice(0, 500)}`];
  const report: Report = JSON.parse(json);
  const { outcomes = [], diagnostics = [] } = report;

  const holds = (field: string) => {
    const [, key = "", relation, wanted = ""] = /^(\S+) (=|<=) (.*)$/.exec(field) ?? [];
    if (key === "mentions") return diagnostics.some(({ message }) => message.includes(wanted));
    const got = key === "exit" ? String(exit) : lookUp(report, key);
    if (relation === "<=") return got !== undefined && isAtMost(fraction(got), fraction(wanted));
    // JavaScript writes 1.0 as 1.
    return got === wanted || `${got}.0` === wanted;
  };
  const encloses = (near: string) => {
    const [, truth, name] = /^(\S+) : (.*)$/.exec(near) ?? [];
    const low = fraction(outcomes.find((outcome) => label(outcome) === name)?.probability);
    return isAtMost(low, fraction(truth)) && isAtMost(fraction(truth), plus(low, fraction(report.pending)));
  };
  const found = [...tagged("//:").filter((it) => !holds(it)), ...tagged("//~").filter((it) => !encloses(it))];

  const isWeighted = report.monad === "dist";
  const inOrder = (lines: string[]) => (isWeighted ? lines.toSorted() : lines).join(", ") || "nothing";
  const got = inOrder(outcomes.map((it) => (isWeighted ? `${it.probability} : ${label(it)}` : label(it))));
  if (tagged("//>").length > 0 && got !== inOrder(tagged("//>"))) found.push(`the outcomes are ${got}`);

  const marked = source.split("\n").flatMap((text, index) => (text.trimEnd().endsWith("// error") ? [index + 1] : []));
  if (exit === 1 && marked.length > 0) {
    const spans = diagnostics.map(({ line = 0, end_line = 0 }) => marked.filter((it) => line <= it && it <= end_line));
    const isAsMarked = spans.every((lines) => lines.length > 0) && marked.every((it) => spans.flat().includes(it));
    if (!isAsMarked) found.push(`the errors are on lines ${diagnostics.map(({ line }) => line)}`);
  }
  return found;
}
