// The pane with the tree of fields.

const MOST_OPEN_CHILDREN = 24;
const MOST_OPEN_ELEMENTS = 5;

// Turns the compact rows of a file into linked nodes. Long arrays start closed, and so do
// the lines that have the same cells as an earlier one.
function linkedNodes(rows, meanings) {
  const lineage = [];
  const nodes = rows.map(([depth, name, value, start, size, meaning, isFold], index) => {
    const parent = lineage[depth - 1];
    const node = {
      index, depth, name, value, start, stop: start + size, meaning: meanings[meaning], isFold,
      parent, children: 0, findings: [], findingsInside: [],
    };
    if (parent) parent.children++;
    lineage[depth] = node;
    return node;
  });
  const firstCells = new Set();
  for (const node of nodes) {
    const first = node.children ? nodes[node.index + 1] : undefined;
    const isArray = first?.name.startsWith("[");
    const isRoot = node.depth === 0 && nodes.length > 1 && lineage[0] === nodes[0];
    node.isOpen = isRoot || node.children <= (isArray ? MOST_OPEN_ELEMENTS : MOST_OPEN_CHILDREN);
    if (first && node.name.startsWith("line ")) {
      node.isOpen &&= !firstCells.has(first.name);
      firstCells.add(first.name);
    }
  }
  return nodes;
}

function ancestorsOf(node) {
  const ancestors = [];
  for (let parent = node.parent; parent; parent = parent.parent) ancestors.push(parent);
  return ancestors;
}

// The deepest node at an offset. Between nodes, as at a line end, it is the one that ends there.
function nodeAt(nodes, offset) {
  let found;
  for (const node of nodes) {
    const holds = node.start <= offset && offset < node.stop;
    if (holds && (!found || node.depth > found.depth)) found = node;
  }
  const empty = nodes.find((node) => node.start === offset && node.stop === offset);
  if (found?.children && empty) return empty;
  return found ?? empty ?? nodes.find((node) => node.stop === offset);
}

class TreePane {
  static DEEPEST_INDENT = 16;

  // `onPick` gets the node that the user chose.
  constructor(box, onPick) {
    Object.assign(this, { box, onPick, shown: [] });
    this.rows = new Rows(box, (row) => this.makeRow(this.shown[row]));
    onClick(box, (target) => {
      const node = this.nodes[target.closest(".row")?.dataset.index];
      if (!node) return;
      if (target.matches(".twist") || node === this.selected) this.toggle(node);
      onPick(node);
    });
    onKey(box, (key) => this.press(key));
  }

  show(nodes) {
    Object.assign(this, { nodes, selected: undefined });
    this.box.scrollTo(0, 0);
    this.list();
  }

  list() {
    let closedAt = Infinity;
    this.shown = this.nodes.filter((node) => {
      if (node.depth > closedAt) return false;
      closedAt = node.isOpen ? Infinity : node.depth;
      return true;
    });
    this.rows.resize(this.shown.length);
    this.rows.redraw();
  }

  toggle(node) {
    node.isOpen = !node.isOpen;
    this.list();
  }

  rowOf(node) {
    return node ? lastAtMost(this.shown, node.index, (one) => one.index) : -1;
  }

  select(node) {
    this.selected = node;
    const closed = node ? ancestorsOf(node).filter((parent) => !parent.isOpen) : [];
    for (const parent of closed) parent.isOpen = true;
    if (closed.length) this.list();
    if (node) this.rows.reveal(this.rowOf(node));
    this.rows.redraw();
    this.box.setAttribute("aria-activedescendant", node ? `node-${node.index}` : "");
  }

  press(key) {
    const node = this.selected;
    let next = this.shown[this.rows.rowAfterKey(key, this.rowOf(node))];
    if (node && ["ArrowLeft", "ArrowRight", "Enter", " "].includes(key)) {
      const opens = { ArrowLeft: false, ArrowRight: true }[key] ?? !node.isOpen;
      next = node;
      if (node.children && opens !== node.isOpen) this.toggle(node);
      else if (key === "ArrowLeft") next = node.parent ?? node;
      else if (node.children) next = this.nodes[node.index + 1];
    }
    if (next) this.onPick(next);
    return Boolean(next);
  }

  makeRow(node) {
    const twist = element("span", "twist", node.children && (node.isOpen ? "\u25be" : "\u25b8"));
    twist.setAttribute("aria-hidden", "true");
    twist.style.marginLeft = `${Math.min(node.depth, TreePane.DEEPEST_INDENT) * 1.5}ch`;
    // A closed node shows the findings inside it, so that none is hidden.
    const findings = node.isOpen ? node.findings : [...node.findings, ...node.findingsInside];
    const row = element(
      "div", node === this.selected ? "row selected" : "row",
      twist,
      element("span", node.isFold ? "name fold" : "name", node.name),
      ...findings.map((finding) => badge(finding.severity, finding.code)),
      node.value && element("span", "value", node.value),
      element("span", "meaning", node.meaning.split("\n")[0]),
    );
    row.id = `node-${node.index}`;
    row.dataset.index = node.index;
    row.setAttribute("role", "treeitem");
    row.setAttribute("aria-level", node.depth + 1);
    row.setAttribute("aria-selected", node === this.selected);
    if (node.children) row.setAttribute("aria-expanded", node.isOpen);
    return row;
  }
}
