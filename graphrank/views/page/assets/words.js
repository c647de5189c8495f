// Write numbers as the rest of the page does, whatever the browser's language.

const numberFormat = (options) => new Intl.NumberFormat("en-US", options).format;
export const whole = numberFormat({ maximumFractionDigits: 0 });
export const precise = numberFormat({ maximumSignificantDigits: 6 });
export const compact = numberFormat({ notation: "compact", maximumSignificantDigits: 2 });
const isExtreme = (value) => value >= 1e15 || (value > 0 && value < 1e-4);

export function amount(value) {
  if (isExtreme(value)) return value.toExponential(2);
  return value >= 1e5 ? whole(value) : precise(value);
}

/** Format an amount in about four characters. */
export function shortAmount(value) {
  if (value >= 1e15 || (value > 0 && value < 0.01)) return value.toExponential(0);
  return value >= 100 && value < 1000 ? whole(value) : compact(value);
}

export function counted(count, noun) {
  return `${whole(count)} ${noun}${count === 1 ? "" : noun.endsWith("s") ? "es" : "s"}`;
}

/** Format a share as a percentage. It is rounded to 0% or 100% only if it is exactly that. */
export function percent(share) {
  if (share > 0 && share < 0.001) return "<0.1%";
  if (share > 0.999 && share < 1) return ">99.9%";
  return `${Number((100 * share).toFixed(1))}%`;
}
