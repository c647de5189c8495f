// The ranking's data model. A class is identified by its path, and a node by its position in `nodes`.

const data = JSON.parse(byId("data").textContent);
const { levels, leaves, nodes } = data;

const sizeOf = (path) => (path ? levels[parentPath(path)].sizes[indexAmongSiblings(path)] : data.nodeCount);
const flowText = (flow) => (data.weighted ? `weight ${amount(flow)}` : counted(flow, "edge"));

const leafOfNode = new Int32Array(nodes.ids.length);
const leafStarts = [0];
nodes.perLeaf.forEach((count, leaf) => {
  leafStarts.push(leafStarts[leaf] + count);
  leafOfNode.fill(leaf, leafStarts[leaf], leafStarts[leaf + 1]);
});

const classOf = (node) => leaves[leafOfNode[node]];
const inListOrder = (first, second) =>
  nodes.places ? nodes.places[first] - nodes.places[second] : nodes.incoming[second] - nodes.incoming[first];
const nameOf = (node) => nodes.names?.[node] || nodes.ids[node];

/** The members of a class that the page holds: by score, or else the most linked-to first. */
function membersOf(path) {
  const inside = (leaf) => leaf === path || leaf.startsWith(`${path}.`);
  const start = leafStarts[leaves.findIndex(inside)];
  const end = leafStarts[leaves.findLastIndex(inside) + 1];
  return range(end - start)
    .map((offset) => start + offset)
    .sort(inListOrder);
}

/** The subclasses of a class, as `drawTiers` takes them. */
const levelOf = (parent) => ({
  ...levels[parent],
  parent,
  weighted: data.weighted,
  namesIn: (index, count) => membersOf(childPath(parent, index)).slice(0, count).map(nameOf),
  partsOf: (index) => levels[childPath(parent, index)]?.sizes ?? [],
});

/** The first `count` nodes by score, or else from the top class down. */
function highestNodes(count) {
  if (nodes.places) return range(nodes.ids.length).sort(inListOrder).slice(0, count);
  const found = [];
  for (let index = levels[ROOT].sizes.length - 1; index >= 0 && found.length < count; index--) {
    for (const node of membersOf(childPath(ROOT, index))) found.push(node);
  }
  return found.slice(0, count);
}

let searchable;

/** Remove case and accents from text, so that "zurich" finds "Zürich". */
const foldText = (text) => text.toLowerCase().normalize("NFD").replace(/[\u0300-\u036f]/g, "");

/** The nodes whose id or name holds some text: an exact id first, then by how well they match. */
function findNodes(text) {
  searchable ??= [nodes.ids, nodes.names ?? []].map((column) => column.map(foldText));
  const wanted = foldText(text.trim());
  const [ids, names] = searchable;
  const [exact, equal, starting, containing] = [[], [], [], []];
  ids.forEach((id, node) => {
    const name = names[node] ?? "";
    if (nodes.ids[node] === text) exact.push(node);
    else if (id === wanted || name === wanted) equal.push(node);
    else if (id.startsWith(wanted) || name.startsWith(wanted)) starting.push(node);
    else if (id.includes(wanted) || name.includes(wanted)) containing.push(node);
  });
  return [exact, equal, starting, containing].flatMap((group) => group.sort(inListOrder));
}

function cypherFor(path) {
  const kind = parentPath(path) === ROOT ? "top" : path in levels ? "branch" : "leaf";
  return data.cypher[kind].join(path);
}
