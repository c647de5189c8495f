// The controls for the reading options. The main ones depend on the result of the last read.

import { html } from "../report/elements.js";
import { fileSender } from "./file_sender.js";
import { collapsible, controlsOf, fields } from "./option_controls.js";
import { button } from "./parts.js";

const DETECT = [undefined, "Tell from the file"];
const HEADERS = [DETECT, [true, "Names the columns"], [false, "Is data"]];
const DELIMITERS = [DETECT, [",", "Comma"], [";", "Semicolon"], ["tab", "Tab"], ["space", "Space"], ["|", "Bar"]];
const DATES = [DETECT, [true, "The 3rd of April"], [false, "The 4th of March"]];
const LAYOUTS = [
  DETECT,
  ["edges", "An edge in each row"],
  ["matrix", "A matrix"],
  ["matches", "A contest in each row"],
  ["adjacency", "A node, then its neighbours"],
];
const COUNT_ROWS = Symbol("each row weighs 1");
const UNWEIGHTED = Symbol("each pair weighs 1");

function directionControl({ choice }, { kind = "", columns, ends, ends_are_free, upright }) {
  if (upright) return null;
  const title = (number) => (columns[number - 1] ? `"${columns[number - 1]}"` : `column ${number}`);
  let [start, end] = kind.includes("matrix") ? ["the row", "the column"] : ["an edge's start", "an edge's end"];
  if (ends_are_free) [start, end] = ends.map(title);
  const above = (upper, lower) => `${upper[0].toUpperCase()}${upper.slice(1)} above ${lower}`;
  return choice("reverse", "Who stands above", [[undefined, above(end, start)], [true, above(start, end)]]);
}

function weightControl(options, changed, others) {
  const chosen = { weight: options.unweighted ? UNWEIGHTED : options.count_rows ? COUNT_ROWS : options.weight };
  const { choice } = controlsOf(chosen, () => {
    options.weight = typeof chosen.weight === "symbol" ? undefined : chosen.weight;
    options.count_rows = chosen.weight === COUNT_ROWS || undefined;
    options.unweighted = chosen.weight === UNWEIGHTED || undefined;
    changed("weight");
  });
  return choice("weight", "Weight", [
    DETECT,
    [UNWEIGHTED, "Unweighted: each pair once"],
    [COUNT_ROWS, "How often a pair occurs"],
    ...others.map(([number, name]) => [number, `The numbers in ${name}`]),
  ]);
}

/** `found` is the result of the last reading that got as far as the columns, if any did. */
export function mainControls(options, found, changed) {
  const { columns = [], ends, ends_are_free, kind = "" } = found;
  const controls = controlsOf(options, (name) => {
    if (name === "source" || name === "target") {
      // Choosing the other end's column swaps the two.
      const [own, other, otherName] = name === "source" ? [...ends, "target"] : [ends[1], ends[0], "source"];
      options[otherName] = options[name] === other ? own : other;
      if (options.weight === options[name]) delete options.weight;
    }
    changed(name);
  });
  const all = columns.map((name, index) => [index + 1, name || `Column ${index + 1}`]);
  const others = ends ? all.filter(([number]) => !ends.includes(number)) : [];
  const isTable = !kind || ends_are_free || options.header !== undefined;
  return fields(
    directionControl(controls, found),
    ends_are_free && controls.choice("source", "Edges go from", all, ends[0]),
    ends_are_free && controls.choice("target", "Edges go to", all, ends[1]),
    weightControl(options, changed, others),
    isTable && controls.choice("header", "The first row", HEADERS),
  );
}

function nodeTable(draft, changed, signal) {
  const element = html("div", { class: "row" });
  function use(upload) {
    draft.table = upload?.filename;
    Object.assign(draft.reading, { nodes: upload?.id }, !upload && { node_id: undefined, display: undefined });
    show();
    element.querySelector("button").focus();
    changed("nodes");
  }
  function show() {
    const parts = draft.table
      ? [html("span", {}, `Names and more from ${draft.table}`), button("Remove", () => use(null))]
      : fileSender("Add a table of names", { class: "button" }, use, signal).elements;
    element.replaceChildren(...parts);
  }
  show();
  return element;
}

export function furtherControls(draft, changed, signal) {
  const { checkbox, choice, text } = controlsOf(draft.reading, changed);
  const [auto, column] = [{ placeholder: DETECT[1] }, { placeholder: "A column's name" }];
  return collapsible(
    "More ways to read it, and a table of names",
    html("h3", {}, "Names"),
    html("p", { class: "note" }, "If the file has only ids, a second file with a row for each node can name them."),
    nodeTable(draft, changed, signal),
    fields(text("display", "Column with the names", auto), text("node_id", "That table's column of ids", auto)),
    html("h3", {}, "Layout"),
    fields(
      choice("format", "The table holds", LAYOUTS),
      choice("delimiter", "Between cells", DELIMITERS),
      choice("decimal", "Decimal mark", [DETECT, [".", "Point"], [",", "Comma"]]),
      text("encoding", "Encoding", { placeholder: "Such as cp1250" }),
      text("skip", "Lines to pass over", { type: "number", min: 0, placeholder: "0" }),
      text("comment", "A comment starts with", auto),
      text("sheet", "Sheet of a workbook", auto),
      text("part", "File in an archive", auto),
    ),
    checkbox("directed", "Take an undirected file's edges as they are written"),
    html("h3", {}, "Contests"),
    fields(
      text("winner", "The winner", column),
      text("loser", "The loser", column),
      text("scores", "The two scores", { placeholder: "Such as home,away" }),
    ),
    html("h3", {}, "Rows"),
    checkbox("keep_rows", "Keep every row, with its other columns", "A timeline needs this, for the dates."),
    fields(choice("day_first", "In kept rows, 03/04 is", DATES)),
  );
}

/** The options to send, without those that depend on another option which is not set. */
export function readingOptions({ reading }) {
  const { node_id, day_first, ...options } = reading;
  return { ...options, ...(options.nodes && { node_id }), ...(options.keep_rows && { day_first }) };
}
