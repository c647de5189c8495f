// The flow beside the tiers, as SVG elements: upward on the left, and backward on the right.

import { clamp, label, largest, svg } from "./elements.js";
import { amount, shortAmount } from "./words.js";

/** An arc for each pair of classes, with one scale for both sides. Arcs that do not touch class `focus` are faded. */
export function flowArcs({ level, count, row, side, left, right, y }, focus) {
  const { columns, rows, amounts } = level.matrix;
  const flows = amounts
    .map((flow, cell) => ({ from: columns[cell], to: rows[cell], flow }))
    .filter(({ from, to }) => from !== to);
  const maxFlow = largest(flows.map(({ flow }) => flow));
  const widest = Math.min(row * 0.42, side * 0.2, level.weighted ? Infinity : 2 * maxFlow);
  const headLength = clamp(row * 0.24, 5, 20);
  const farthest = side - headLength - widest / 2 - 3;

  // The arcs that arrive at a class share one arrowhead, as wide as the widest of them.
  const arrowheads = new Map();
  const arcs = flows.map(({ from, to, flow }) => {
    const [direction, tip, outward] = from < to ? ["upward", left - 1, -1] : ["backward", right + 1, 1];
    const base = tip + outward * headLength;
    const [start, end] = [y(from) + outward * row * 0.18, y(to) - outward * row * 0.18];
    const reach = farthest * (Math.abs(to - from) / Math.max(count - 1, 3)) ** 0.75;
    const thickness = Math.max(0.7, widest * (flow / maxFlow));
    const faded = focus !== null && focus !== from && focus !== to;
    const half = Math.max(headLength * 0.35, thickness * 0.6 + 2);
    if (!faded && half > (arrowheads.get(direction + to)?.half ?? 0)) {
      arrowheads.set(direction + to, { half, direction, d: `M${base},${end - half}V${end + half}L${tip},${end}Z` });
    }
    return svg("path", {
      class: `arc ${direction}`,
      d: `M${tip},${start}H${base}A${reach},${Math.abs(end - start) / 2} 0 0 1 ${base},${end}`,
      "stroke-width": thickness,
      opacity: focus === null ? level[direction].opacity : faded ? 0.06 : 0.7,
    });
  });
  return [arcs, [...arrowheads.values()].map(({ direction, d }) => svg("path", { class: `filled ${direction}`, d }))];
}

/** An area chart on each side, of how much flow crosses each level. */
export function flowProfiles({ level, count, isWide, row, side, left, right, y }) {
  const maxFlow = Math.max(largest(level.upward.passing), largest(level.backward.passing) * level.magnification);
  const profile = (direction, baseline, scale) => {
    const { passing } = level[direction];
    const peak = largest(passing);
    if (peak === 0) return [];
    const points = passing.map((flow, gap) => [baseline + ((side - 8) * scale * flow) / maxFlow, y(gap) - row / 2]);
    return [
      svg("polygon", {
        class: `river ${direction}`,
        points: [[baseline, y(0)], ...points, [baseline, y(count - 1)]].join(" "),
      }),
      label(
        baseline + Math.sign(scale) * 4,
        y(0) + 14,
        `peak ${isWide ? amount(peak) : shortAmount(peak)}`,
        scale < 0 ? "end" : "",
      ),
    ];
  };
  return [profile("upward", left - 4, -1), profile("backward", right + 4, level.magnification)];
}
