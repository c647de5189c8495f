// A heat map, with its first row at the bottom. The pointer and the arrow keys select a cell.

const SHADES = 16;
const WHITE_TEXT_FROM = { upward: 13, neutral: 10 };

/** One side of a heat map: its title, and the names of its bands, each of which holds `step` classes. */
function matrixAxis(title, names, step) {
  const first = (band) => names[band * step];
  const last = (band) => names[Math.min((band + 1) * step, names.length) - 1];
  const describe = (band) =>
    first(band) === last(band) ? `class ${first(band)}` : `classes ${first(band)} to ${last(band)}`;
  const letters = largest(names.map((name) => name.length));
  return {
    title: step > 1 ? `${title}, in bands of ${step}` : title,
    count: Math.ceil(names.length / step),
    letters,
    last,
    describe,
  };
}

/** Return a function that gives each amount a shade from 1 to SHADES, by its logarithm. */
function shading(amounts) {
  const most = largest(amounts);
  const least = Math.max(
    amounts.reduce((low, each) => Math.min(low, each), most / 2),
    most / 1e6,
  );
  return (flow) => 1 + Math.round(((SHADES - 1) * Math.log(Math.max(flow, least) / least)) / Math.log(most / least));
}

/** `hue(column, row)` names a cell's colour, and `describe` says what it holds, given its bands and its amount. */
function drawMatrix(container, matrix, { across, up, hue, describe }) {
  const [left, top] = [30 + 7 * up.letters, 4];
  const room = Math.min(widthOf(container) - left - 12, 520);
  const [cellWidth, cellHeight] = [across, up].map((axis) => Math.min(room / axis.count, 72));
  const bottom = top + cellHeight * up.count;
  const x = (column) => left + column * cellWidth;
  const y = (row) => bottom - (row + 1) * cellHeight;
  const gap = Math.min(cellWidth, cellHeight) > 8 ? 1 : 0;
  const square = (column, row) => `M${x(column)},${y(row)}h${cellWidth - gap}v${cellHeight - gap}h${gap - cellWidth}z`;

  // One path for each colour and shade keeps tens of thousands of cells quick to draw.
  const [outlines, cells, numbers] = [new Map(), new Map(), []];
  const shadeOf = shading(matrix.amounts);
  matrix.amounts.forEach((flow, cell) => {
    const [column, row, shade] = [matrix.columns[cell], matrix.rows[cell], shadeOf(flow)];
    const paint = `${hue(column, row)} ${shade}`;
    outlines.set(paint, (outlines.get(paint) ?? "") + square(column, row));
    cells.set(`${column} ${row}`, flow);
    if (cellHeight >= 16 && cellWidth >= 7 * shortAmount(flow).length + 4 && cellWidth >= 20) {
      const dark = shade >= (WHITE_TEXT_FROM[hue(column, row)] ?? Infinity);
      const classes = dark ? "cell middle on-dark" : "cell middle";
      numbers.push(label(x(column + 0.5), y(row - 0.5), shortAmount(flow), classes));
    }
  });
  const paths = [...outlines].map(([paint, d]) => {
    const [colour, shade] = paint.split(" ");
    // Backward cells are few, and where cells are tiny the faint ones would be lost.
    const faintest = gap === 0 && colour === "backward" ? 0.7 : 0.12;
    return svg("path", { d, class: `filled ${colour}`, "fill-opacity": faintest + ((1 - faintest) * shade) / SHADES });
  });

  const cursor = svg("path", { class: "cursor" });
  const hint = `The darkest cell holds ${amount(largest(matrix.amounts))}. Point at any to read it.`;
  const readout = html("p", { class: "readout", role: "status" }, html("span", { class: "note" }, hint));
  const picture = drawing(
    x(across.count) + 12,
    bottom + 42,
    {
      class: "matrix",
      role: "application",
      "aria-label": `Heat map: ${across.title}, ${up.title}. Use the arrow keys.`,
    },
    svg("rect", {
      class: "rule",
      x: left - 1,
      y: top - 1,
      width: x(across.count) - left + 1,
      height: bottom - top + 1,
    }),
    paths,
    numbers,
    tickIndices(across.count, cellWidth, 7 * across.letters + 5).map((band) =>
      label(x(band + 0.5), bottom + 12, across.last(band), "middle"),
    ),
    tickIndices(up.count, cellHeight, 15).map((band) => label(left - 6, y(band - 0.5), up.last(band), "end")),
    label(x(across.count / 2), bottom + 32, across.title, "strong middle"),
    svg("text", { class: "strong middle", transform: `translate(8 ${(top + bottom) / 2}) rotate(-90)` }, up.title),
    cursor,
  );
  container.replaceChildren(picture, readout);

  let [column, row] = [0, 0];
  function read(toColumn, toRow) {
    [column, row] = [clamp(toColumn, 0, across.count - 1), clamp(toRow, 0, up.count - 1)];
    cursor.setAttribute("d", square(column, row));
    readout.textContent = describe(across.describe(column), up.describe(row), cells.get(`${column} ${row}`) ?? 0);
  }
  function readAtPointer(event) {
    const at = pointIn(picture, event);
    read(Math.floor((at.x - left) / cellWidth), Math.floor((bottom - at.y) / cellHeight));
  }
  picture.addEventListener("pointermove", readAtPointer);
  picture.addEventListener("pointerdown", readAtPointer);
  picture.addEventListener("focus", () => read(column, row));
  onKeys(picture, {
    ArrowLeft: () => read(column - 1, row),
    ArrowRight: () => read(column + 1, row),
    ArrowUp: () => read(column, row + 1),
    ArrowDown: () => read(column, row - 1),
  });
}

function drawHeatMap(container, parent) {
  const { sizes, matrix } = levels[parent];
  const names = sizes.map((_, index) => childPath(parent, index));
  drawMatrix(container, matrix, {
    across: matrixAxis("from class", names, matrix.columnStep),
    up: matrixAxis("to class", names, matrix.rowStep),
    hue: (from, to) => (from < to ? "upward" : from > to ? "backward" : "within"),
    describe: (from, to, flow) => `From ${from} to ${to}: ${flowText(flow)}`,
  });
}

function drawPlanted(container) {
  const { names, matrix } = data.planted;
  drawMatrix(container, matrix, {
    across: matrixAxis("planted class", names, matrix.columnStep),
    up: matrixAxis("class found", leaves, matrix.rowStep),
    hue: () => "neutral",
    describe: (planted, found, count) => `Planted in ${planted}, found in ${found}: ${counted(count, "node")}`,
  });
}
