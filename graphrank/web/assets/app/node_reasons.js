// Why a node stands where it does, in words.

import { html } from "../report/elements.js";
import { amount, counted, whole } from "../report/words.js";
import { lowestRank, nameOf, nodeLink } from "./node_links.js";

const Z_90 = 1.645; // 90% of a normal distribution lies within this many standard deviations of the mean

export const scoreText = (score) => score.toFixed(2).replace("-", "−");

const reason = (title, ...text) => html("li", {}, html("b", {}, title), " ", text);

function rangeReason(node) {
  const [{ rank, rank_max: highest, refined }, lowest] = [node, lowestRank(node)];
  if (highest === null) {
    const subject = refined ? "A run that was refined by a model" : "This run";
    return reason("No range of ranks.", `${subject} does not say which other ranks would do as well.`);
  }
  if (highest === lowest) return reason("Pinned.", `Every optimal ranking gives it rank ${rank}.`);
  return reason(
    rank === highest ? `Free down to rank ${lowest}.` : `Free up to rank ${highest}.`,
    `Optimal rankings give it ranks from ${lowest} to ${highest}, though other nodes may have to move with it. `,
    `The ${rank === lowest ? "lowest" : rank === highest ? "highest" : "middle one"} is shown.`,
  );
}

function supportReason(place, node) {
  if (node.rank === 1) return reason("At the bottom.", "There is no lower rank.");
  const below = node.layers.find((layer) => layer.rank === node.rank - 1)?.in;
  if (below?.edges) {
    const between = below.examples.some((each) => nameOf(each).includes(", ")) ? "; " : ", ";
    const names = below.examples.map((each, index) => [index > 0 && between, nodeLink(place, each)]);
    const more = below.edges - below.examples.length;
    const verb = below.edges === 1 ? "points" : "point";
    const rest = `${more > 0 ? ` and ${whole(more)} more` : ""} ${verb} to it from rank ${node.rank - 1}, just below.`;
    return reason(`Held up by ${counted(below.edges, "node")}.`, names, rest);
  }
  const higher = node.edges.level.in + node.edges.above.in;
  const rest = higher > 0 ? `It gets ${counted(higher, "edge")} from its own rank or above.` : "";
  return reason("Not held from below.", `No node of rank ${node.rank - 1} points to it. ${rest}`);
}

function costReason({ rank, backward, agony_if_lower: lower, agony_if_higher: higher }) {
  const moves = [[rank - 1, lower], [rank + 1, higher]].filter(([, agony]) => agony !== null);
  const ifMoved = moves.map(([other, agony]) => `${amount(agony)} at rank ${other}`).join(", and ");
  return reason(
    `Its edges cost ${amount(backward.agony)}.`,
    "An edge costs agony unless it points up. ",
    ifMoved && `If this node alone moved, they would cost ${ifMoved}.`,
  );
}

function scoreReason({ score, score_sd: sd }) {
  const [low, high] = [-1, 1].map((sign) => scoreText(score + sign * Z_90 * sd));
  return reason(`Score ${scoreText(score)}.`, `Its 90% interval is ${low} to ${high}. Gaps in score are log odds.`);
}

export function reasons(place, node) {
  const items = [rangeReason(node), supportReason(place, node), costReason(node)];
  return html("ul", { class: "reasons" }, items, node.score !== null && scoreReason(node));
}
