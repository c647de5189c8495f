// The picture of one level, in which the pointer and the keyboard choose a class.

import { clamp, drawing, onKeys, pointIn, range, svg, widthOf } from "./elements.js";
import { flowArcs, flowProfiles } from "./flow_shapes.js";
import {
  TITLE_HEIGHT, mergedTiers, separateTiers, tierFrame, tierMark, tierPath, tierText, tierTitles,
} from "./tier_shapes.js";

/**
 * Draw a level about `room` pixels high, and return a function that marks one tier as chosen.
 * A level is what `level_data` in class_data.py gives, with its `parent`, whether it is `weighted`, and two functions
 * of a tier's index: `namesIn` for the names of its first members, and `partsOf` for the sizes of its subclasses.
 * A click or Enter calls `onOpen` with a path, and the arrow keys call `onMove`.
 */
export function drawTiers(container, level, room, { onOpen, onMove }) {
  const frame = tierFrame(level, widthOf(container), room);
  const { count, row } = frame;
  // These layers are redrawn under the pointer, and a click that began on a removed element would be lost.
  const [flow, marked, hovered] = range(3).map(() => svg("g", { class: "passive" }));
  const picture = drawing(
    frame.width,
    frame.height + (level.hasArcs ? 0 : 18),
    {
      class: frame.isWide ? "tiers roomy" : "tiers",
      role: "slider",
      "aria-label": level.parent ? `Subclasses of class ${level.parent}` : "Classes",
      "aria-orientation": "vertical",
      "aria-valuemin": 1,
      "aria-valuemax": count,
    },
    tierTitles(frame),
    flow,
    level.hasArcs ? separateTiers(frame) : mergedTiers(frame),
    marked,
    hovered,
  );
  container.replaceChildren(picture);

  let [chosen, hoveredIndex] = [null, null];
  function drawFlow(focus) {
    flow.replaceChildren(svg("g", {}, level.hasArcs ? flowArcs(frame, focus) : flowProfiles(frame)));
  }
  function choose(index) {
    chosen = index;
    marked.replaceChildren(...tierMark(frame, index, "chosen"));
    drawFlow(index);
    const text = index === null ? "none chosen" : tierText(level, index).join(", ");
    picture.setAttribute("aria-valuenow", (index ?? count - 1) + 1);
    picture.setAttribute("aria-valuetext", text);
  }
  function hover(index) {
    if (index === hoveredIndex) return;
    hoveredIndex = index;
    hovered.replaceChildren(...tierMark(frame, index === chosen ? null : index, "pointed"));
    drawFlow(index ?? chosen);
  }
  function move(step) {
    choose(clamp((chosen ?? count) + step, 0, count - 1));
    onMove?.(tierPath(level, chosen));
  }
  const indexAt = (event) =>
    clamp(count - 1 - Math.floor((pointIn(picture, event).y - TITLE_HEIGHT) / row), 0, count - 1);
  const open = () => onOpen(tierPath(level, chosen ?? count - 1));
  const pageStep = Math.max(3, Math.round(count / 10));

  picture.addEventListener("pointermove", (event) => hover(indexAt(event)));
  picture.addEventListener("pointerleave", () => hover(null));
  picture.addEventListener("click", (event) => {
    hover(null);
    onOpen(tierPath(level, indexAt(event)));
  });
  onKeys(picture, {
    ArrowUp: () => move(1),
    ArrowDown: () => move(-1),
    PageUp: () => move(pageStep),
    PageDown: () => move(-pageStep),
    Home: () => move(Infinity),
    End: () => move(-Infinity),
    Enter: open,
    " ": open,
  });
  choose(null);
  return choose;
}
