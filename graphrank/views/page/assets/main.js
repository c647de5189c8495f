// Draw the page, and redraw it when the window's width changes.

let chooseTier;

function markOpenClass() {
  chooseTier(openPath ? topRank(openPath) - 1 : null);
}

function drawOverview() {
  const room = clamp(innerHeight - 250, 460, 900);
  chooseTier = drawTiers(byId("tiers"), levelOf(ROOT), room, {
    onOpen: (path) => openClass(path, { focus: true }),
    onMove: openClass,
  });
  markOpenClass();
}

function drawFlows() {
  drawHeatMap(byId("heat-map"), byId("flows-level").value);
}

function setUpFlows() {
  const parents = Object.keys(levels).sort((first, second) => first.localeCompare(second, "en", { numeric: true }));
  const options = parents.map((path) => html("option", { value: path }, path ? `inside class ${path}` : "whole graph"));
  const choice = populate(byId("flows-level"), {}, options);
  choice.hidden = parents.length === 1;
  choice.addEventListener("change", drawFlows);
}

let drawnWidth;

function drawAll() {
  // A phone fires resize when its address bar hides, which must not cause a redraw during a touch.
  if (drawnWidth === document.body.clientWidth) return;
  drawnWidth = document.body.clientWidth;
  drawOverview();
  drawPanel();
  if (byId("flows")) drawFlows();
  if (data.curve) drawCurve(byId("curve"));
  if (data.planted) drawPlanted(byId("planted-map"));
}

setUpPanel();
setUpSearch();
if (byId("flows")) setUpFlows();
document.addEventListener("class-opened", markOpenClass);
addEventListener("resize", drawAll);
drawAll();
