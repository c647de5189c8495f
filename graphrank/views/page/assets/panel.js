// The panel beside the picture: one class, or the whole graph while none is open.

const INITIAL_MEMBERS = 10;
const MEMBERS_PAGE = 100;

let openPath = ROOT;
let membersShown = INITIAL_MEMBERS;

/** Show a class in the panel. With `focus`, also focus it and scroll to it: on a phone it is off screen. */
function openClass(path, { focus = false } = {}) {
  [openPath, membersShown] = [path, INITIAL_MEMBERS];
  drawPanel();
  document.dispatchEvent(new Event("class-opened"));
  if (!focus) return;
  byId("class-name").focus({ preventScroll: true });
  const { top } = byId("panel").getBoundingClientRect();
  if (top < 0 || top > innerHeight - 200) byId("panel").scrollIntoView();
}

function classLink(path) {
  const button = html("button", { class: "link", "aria-label": `Open class ${path}` }, path);
  button.addEventListener("click", () => openClass(path, { focus: true }));
  return button;
}

function rangeText(node) {
  const rank = topRank(classOf(node));
  const [lowest, highest] = [rank - (nodes.lift?.[node] ?? 0), rank + nodes.headroom[node]];
  return lowest < highest ? `${lowest}–${highest}` : "pinned";
}

function nodeTable(listed) {
  const name = (node) => [nameOf(node), nodes.names?.[node] && html("span", { class: "note" }, ` ${nodes.ids[node]}`)];
  const columns = [
    ["node", (node) => html("td", { class: "node" }, name(node))],
    // Scores replace these two columns: they give the order, and the class shows the rank.
    !nodes.places && ["edges in", (node) => whole(nodes.incoming[node])],
    !nodes.places && ["rank", (node) => topRank(classOf(node))],
    nodes.headroom && ["range", rangeText],
    ...nodes.columns.map(({ name, help, texts }) => [html("th", { title: help }, name), (node) => texts[node]]),
    ["class", (node) => classLink(classOf(node))],
  ].filter(Boolean);
  return table(
    columns.map(([heading]) => heading),
    listed.map((node) => columns.map(([, cell]) => cell(node))),
  );
}

function flowTable(path) {
  if (path === ROOT) return levelFlowTable(levelOf(ROOT));
  const [level, index] = [levelOf(parentPath(path)), indexAmongSiblings(path)];
  return classFlowTable(level, (direction) => [level[direction].received[index], level[direction].sent[index]]);
}

function classFacts(path) {
  if (path === ROOT) return data.extent;
  const size = sizeOf(path);
  const unranked = size > 1 ? "Its inside is not ranked: a greater depth, or drill, does that." : "";
  const inside = data.inside[path] ?? unranked;
  return `${counted(size, "node")}, ${percent(size / data.nodeCount)} of all. ${inside}`;
}

function drawMembers() {
  const available = openPath ? membersOf(openPath) : highestNodes(membersShown);
  const availableCount = openPath ? available.length : nodes.ids.length;
  const [listed, size] = [available.slice(0, membersShown), sizeOf(openPath)];
  const leftOut = availableCount < size ? ` This page holds ${whole(availableCount)} of them.` : "";
  const linked = openPath ? "Members, the most linked-to first" : "Nodes from the top down";
  byId("members-heading").textContent = nodes.places ? `${openPath ? "Members" : "Nodes"} by score` : linked;
  byId("members").replaceChildren(nodeTable(listed));
  byId("members-status").textContent =
    listed.length < size ? `${whole(listed.length)} of ${whole(size)}.${leftOut}` : "";
  byId("more-members").hidden = listed.length === availableCount;
}

/** The class `step` places above the open one, among its siblings, or null. */
function sibling(step) {
  const [parent, index] = [parentPath(openPath), indexAmongSiblings(openPath) + step];
  return openPath && index in levels[parent].sizes ? childPath(parent, index) : null;
}

function drawPanel() {
  const path = openPath;
  byId("class-name").textContent = path ? `Class ${path}` : "The whole graph";
  byId("class-facts").textContent = classFacts(path);
  byId("class-flows").replaceChildren(...flowTable(path));
  byId("steps").hidden = byId("selector").hidden = path === ROOT;
  byId("to-parent").textContent = parentPath(path) ? `← Class ${parentPath(path)}` : "← Whole graph";
  byId("to-above").setAttribute("aria-disabled", !sibling(1));
  byId("to-below").setAttribute("aria-disabled", !sibling(-1));
  byId("subclasses").hidden = path === ROOT || !(path in levels);
  if (!byId("subclasses").hidden) {
    drawTiers(byId("subtiers"), levelOf(path), 200, { onOpen: (subclass) => openClass(subclass, { focus: true }) });
    byId("subtiers-caption").textContent = levels[path].widthNote;
  }
  drawMembers();
  byId("cypher").textContent = path && cypherFor(path);
  byId("copy").textContent = "Copy";
}

async function copyCypher() {
  getSelection().selectAllChildren(byId("cypher"));
  try {
    await navigator.clipboard.writeText(byId("cypher").textContent);
    byId("copy").textContent = "Copied";
  } catch {
    byId("copy").textContent = "Selected: now copy it";
  }
}

function setUpPanel() {
  const openParent = () => openClass(parentPath(openPath), { focus: true });
  const onClick = (id, action) => byId(id).addEventListener("click", action);
  onClick("to-parent", openParent);
  onClick("to-above", () => sibling(1) && openClass(sibling(1)));
  onClick("to-below", () => sibling(-1) && openClass(sibling(-1)));
  onClick("copy", copyCypher);
  onClick("more-members", () => {
    membersShown += MEMBERS_PAGE;
    drawMembers();
  });
  onKeys(byId("panel"), { Escape: openParent });
}
