// One HTML page that needs no other file: every claim beside what was measured, then the plots.
import type { Verdict } from "../../schemes/experiment.js";
import { schemeNamed } from "../../schemes/registry.js";
import { element, escaped } from "./markup.js";
import type { Outcome } from "./outcome.js";
import { svgOf } from "./plot.js";

const TITLE = "chipweave: the papers' claims, measured";
const VERDICT_CLASSES: Readonly<Record<Verdict, string>> = {
  holds: "holds",
  "in part": "partly",
  "does not hold": "fails",
  undecided: "open",
};
const METHOD =
  "Each scheme runs at the ideal level, where the detector is told the channel. All curves of a scheme meet the same bits, fades and noise. Error bars and ± margins are 95 % intervals. A verdict is undecided when its interval reaches across a limit of its test.";
const STYLE = `
body { font: 16px/1.45 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 68rem; margin: 2rem auto; padding: 0 1rem }
h2 { margin-top: 2.5rem; padding-top: 1rem; border-top: 2px solid #1a1a1a }
h3 { margin-bottom: 0 }
a { color: #005a8f }
small { display: block; color: #555 }
table { border-collapse: collapse; width: 100% }
th, td { text-align: left; vertical-align: top; padding: .5rem .6rem; border-bottom: 1px solid #ddd }
td:first-child { width: 36% }
td a, td b { white-space: nowrap }
td b { padding: .1rem .5rem; border-radius: .3rem }
.holds { background: #cdeee3 } .partly { background: #fbe8b8 } .fails { background: #f8cdb4 } .open { background: #e6e6e6 }
.scroll { overflow-x: auto }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(28rem, 100%), 1fr)); gap: 1rem 2rem }
figure { margin: 0; break-inside: avoid }
figure > svg { width: 100%; height: auto; margin-top: .5rem }`;

function text(name: string, content: string): string {
  return element(name, {}, escaped(content));
}

export function plotSvgOf({ title, x, y, curves, formulas }: Outcome): string {
  const plotted = curves.filter(({ isPlotted }) => isPlotted);
  const lines = formulas.map((formula) => ({ ...formula, isFormula: true, isBound: plotted.length > 0 }));
  return svgOf({ title, x, y, series: [...plotted, ...lines] });
}

/** Such as "11 claims: holds 9, in part 1, undecided 1". */
function verdictCountsOf(outcomes: readonly Outcome[]): string {
  const verdicts: string[] = outcomes.flatMap(({ claims }) => claims.map(({ verdict }) => verdict));
  const counts = Object.keys(VERDICT_CLASSES)
    .filter((verdict) => verdicts.includes(verdict))
    .map((verdict) => `${verdict} ${verdicts.filter((each) => each === verdict).length}`);
  if (counts.length === 0) return "no claims";
  return `${verdicts.length} ${verdicts.length === 1 ? "claim" : "claims"}: ${counts.join(", ")}`;
}

function claimsTable(outcomes: readonly Outcome[]): string {
  const rows = outcomes.flatMap(({ name, quick, claims }) =>
    claims.map(({ says, measured, test, verdict }) => {
      const cells = [
        escaped(says),
        escaped(measured) + text("small", test),
        element("b", { class: VERDICT_CLASSES[verdict] }, verdict),
        element("a", { href: `#${name}` }, escaped(name)) + (quick ? text("small", "quick run") : ""),
      ];
      return element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
    }),
  );
  if (rows.length === 0) return "";
  const heads = ["The paper says", "Measured", "Verdict", "Experiment"].map((head) => text("th", head));
  return element("div", { class: "scroll" }, element("table", {}, element("tr", {}, ...heads), ...rows));
}

function methodOf({ name, figure, quick, seed, curves }: Outcome): string {
  const source = figure === undefined ? name : `${name}, after the paper's figure ${figure}`;
  const trials = curves.flatMap(({ points }) => points.map((point) => point.trials));
  if (trials.length === 0) return source;
  const range = [...new Set([Math.min(...trials), Math.max(...trials)])].join(" to ");
  return `${source}. ${quick ? "Quick" : "Full"} run, seed ${seed}, ${range} frames a point.`;
}

function figureMarkup(outcome: Outcome): string {
  const { name, title, caption } = outcome;
  const parts = [text("h3", title), text("small", methodOf(outcome)), plotSvgOf(outcome)];
  return element("figure", { id: name }, ...parts, text("figcaption", caption));
}

function schemeMarkup(name: string, outcomes: readonly Outcome[]): string {
  const { title, citation = "", experiments = [] } = schemeNamed(name);
  const missing = experiments
    .map((each) => each.name)
    .filter((each) => !outcomes.some((run) => run.name === each));
  return [
    element("h2", { id: `scheme-${name}` }, escaped(`${name}: ${title}`)),
    text("p", citation),
    missing.length > 0 ? text("p", `Not run, and so without their claims: ${missing.join(", ")}.`) : "",
    claimsTable(outcomes),
    element("div", { class: "figures" }, ...outcomes.map(figureMarkup)),
  ].join("\n");
}

export function reportOf(outcomes: readonly Outcome[]): string {
  const schemes = [...new Set(outcomes.map(({ scheme }) => scheme))];
  const ofScheme = (name: string): Outcome[] => outcomes.filter(({ scheme }) => scheme === name);
  const contents = schemes.map((name) =>
    element(
      "li",
      {},
      element("a", { href: `#scheme-${name}` }, name),
      `, ${verdictCountsOf(ofScheme(name))}`,
    ),
  );
  return [
    '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    text("title", TITLE),
    element("style", {}, STYLE),
    text("h1", TITLE),
    text("p", METHOD),
    element("ul", {}, ...contents),
    ...schemes.map((name) => schemeMarkup(name, ofScheme(name))),
    "</html>\n",
  ].join("\n");
}
