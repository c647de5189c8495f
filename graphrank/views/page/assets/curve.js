// The chart of the minimum agony for each limit on the number of classes. The pointer and arrow keys select a point.

function drawCurve(container) {
  const { curve } = data;
  const [width, height] = [widthOf(container), clamp(widthOf(container) * 0.55, 220, 360)];
  const [left, right, top, bottom] = [58, width - 16, 12, height - 42];
  const step = roundStep((curve[0] || 1) / 7);
  const ticks = range(Math.ceil((curve[0] || 1) / step) + 1).map((tick) => tick * step);
  const spacing = (right - left) / curve.length;
  const x = (index) => left + (index + 0.5) * spacing;
  const y = (agony) => bottom - ((bottom - top) * agony) / ticks.at(-1);

  const cursor = svg("circle", { class: "cursor", r: 7 });
  const readout = html("p", { class: "readout", role: "status" });
  const picture = drawing(
    width,
    height,
    { class: "curve backward", role: "application", "aria-label": "Agony by number of classes. Use the arrow keys." },
    ticks.map((agony) => [
      svg("path", { class: "rule", d: `M${left},${y(agony)}H${right}` }),
      label(left - 6, y(agony), shortAmount(agony), "end"),
    ]),
    tickIndices(curve.length, spacing, 34).map((index) => label(x(index), bottom + 12, whole(index + 1), "middle")),
    label((left + right) / 2, bottom + 32, "classes allowed", "strong middle"),
    svg("text", { class: "strong middle", transform: `translate(8 ${(top + bottom) / 2}) rotate(-90)` }, "agony"),
    svg("polyline", { class: "line", points: curve.map((agony, index) => [x(index), y(agony)]).join(" ") }),
    spacing > 9 && curve.map((agony, index) => svg("circle", { class: "filled", cx: x(index), cy: y(agony), r: 3.5 })),
    cursor,
  );
  container.replaceChildren(picture, readout);

  let current;
  function read(index) {
    current = clamp(index, 0, curve.length - 1);
    populate(cursor, { cx: x(current), cy: y(curve[current]) }, []);
    readout.textContent = `With at most ${counted(current + 1, "class")}: agony ${amount(curve[current])}`;
  }
  const readAtPointer = (event) => read(Math.floor((pointIn(picture, event).x - left) / spacing));
  picture.addEventListener("pointermove", readAtPointer);
  picture.addEventListener("pointerdown", readAtPointer);
  onKeys(picture, { ArrowLeft: () => read(current - 1), ArrowRight: () => read(current + 1) });
  read(curve.length - 1);
}
