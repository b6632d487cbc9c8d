// Joins the panes of the inspector: a selection in one shows in all.

const SEVERITIES = ["error", "warning", "note"];
const SOURCE_TITLES = { binary: "Bytes", hdf5: "Contents, as the HDF5 library reads them" };

class Inspector {
  constructor(data) {
    this.data = data;
    this.source = new SourcePane(byId("source"), (offset) => this.selectOffset(offset));
    this.tree = new TreePane(byId("tree"), (node) => this.select(node));
    for (const file of data.files) file.findings.sort((a, b) => (a.span?.[0] ?? 0) - (b.span?.[0] ?? 0));
    this.listFiles();
    for (const [id, handle] of [["find", this.find], ["jump", this.jump]]) {
      byId(id).addEventListener("submit", (event) => {
        event.preventDefault();
        byId("answer").textContent = handle.call(this, event.target.elements[0].value.trim()) ?? "";
      });
    }
    const first = [(file) => file.target !== null, (file) => file.findings.length && file.kind, (file) => file.kind];
    this.open(first.map((test) => data.files.find(test)).find(Boolean) ?? data.files[0]);
  }

  listFiles() {
    const { files, remarks } = this.data;
    files.forEach((file, number) => {
      const name = number ? file.label.slice(files[0].label.length + 1) : file.label;
      const state = !file.isData ? "not read" : file.findings.length && counted(file.findings.length, "finding");
      byId("files").add(new Option(state ? `${name} (${state})` : name));
    });
    for (const remark of remarks) byId("files").add(Object.assign(new Option(remark), { disabled: true }));
    byId("chooser").hidden = files.length === 1;
    byId("files").addEventListener("change", (event) => this.open(files[event.target.selectedIndex]));
  }

  // Makes the nodes of a file when it is first opened.
  prepare(file) {
    file.unit = file.isText ? "character" : "byte";
    file.nodes = linkedNodes(file.nodes, this.data.meanings);
    file.leafStarts = Float64Array.from(file.nodes.filter((node) => !node.children), (node) => node.start).sort();
    for (const finding of file.findings) {
      finding.node = file.nodes[finding.node];
      finding.node?.findings.push(finding);
      for (const parent of finding.node ? ancestorsOf(finding.node) : []) parent.findingsInside.push(finding);
    }
  }

  open(file) {
    if (!file.unit) this.prepare(file);
    this.file = file;
    byId("files").selectedIndex = this.data.files.indexOf(file);
    byId("label").textContent = file.label;
    byId("about").textContent = file.about;
    byId("verdict").replaceChildren(this.verdictOf(file));
    byId("source-title").textContent = SOURCE_TITLES[file.kind] ?? (file.isText ? "Lines" : "Bytes");
    byId("unit").textContent = file.isText ? "Go to line" : "Go to byte";
    byId("jump").hidden = file.kind === "hdf5";
    byId("tree").dataset.empty = this.data.files.some((other) => other.label.startsWith(`${file.label}!`))
      ? "This is a container. Choose one of its files above."
      : "No fields were read from this file.";
    this.listFindings();
    this.source.show(file);
    this.tree.show(file.nodes);
    if (file.target === null && file.findings.length) this.selectFinding(file.findings[0]);
    else this.select(file.nodes[file.target] ?? file.nodes.find((node) => !node.children));
  }

  verdictOf(file) {
    if (!file.isData) return badge("note", "not read");
    return file.conforms ? badge("good", "conforming") : badge("error", "not conforming");
  }

  // The list has the findings of all files, so that none in a container is overlooked.
  listFindings() {
    const others = this.data.files.filter((file) => file !== this.file && file.findings.length);
    const entries = this.file.findings.map((finding) => {
      const button = element("button", finding.severity, ...this.headline(finding));
      button.addEventListener("click", () => this.selectFinding(finding));
      return button;
    });
    const links = others.map((file) => {
      const severity = SEVERITIES.find((one) => file.findings.some((finding) => finding.severity === one));
      const text = ` ${counted(file.findings.length, "finding")} in ${file.label}`;
      const button = element("button", severity, badge(severity), text);
      button.addEventListener("click", () => {
        this.open(file);
        byId("findings").querySelector("button").focus();
      });
      return button;
    });
    const none = element("p", "faint", this.file.isData ? "This file has no findings." : "This file was not checked.");
    byId("findings").replaceChildren(...(entries.length ? entries : [none]), ...links);
  }

  headline({ severity, code, message, place, fix }) {
    const remark = [place, fix !== null && "fixable"].filter(Boolean).join("; ");
    return [badge(severity), " ", element("code", "", code), ` ${message} `, element("small", "faint", remark)];
  }

  findingInFull(finding) {
    const rule = this.data.rules[finding.code];
    const about = [`Rule ${finding.code}`, rule.name && ` (${rule.name})`, rule.reason && `: ${rule.reason}`];
    return element(
      "div", `finding ${finding.severity}`,
      element("p", "", ...this.headline(finding)),
      finding.advice && element("p", "", element("b", "", "What to do: "), finding.advice),
      finding.fix !== null && element("p", "", element("b", "", "check --fix can correct this: "), finding.fix),
      element("p", "faint", ...about, rule.clause && ` Source: ${rule.clause}`),
    );
  }

  selectFinding(finding) {
    this.select(finding.node, finding.span?.[0], finding);
  }

  selectOffset(offset) {
    this.select(nodeAt(this.file.nodes, offset), offset);
  }

  select(node, offset = node?.start ?? 0, chosen = undefined) {
    let span = node ? [node.start, node.stop] : [0, 0];
    if (node?.isFold && offset !== node.start) span = [offset, offset + 1];
    this.source.select(span, offset);
    this.tree.select(node);
    const isHere = ({ span: marked }) => marked && marked[0] <= offset && offset < marked[1];
    const findings = new Set([chosen, ...(node?.findings ?? []), ...this.file.findings.filter(isHere)]);
    findings.delete(undefined);
    const parts = node ? this.description(node, offset) : [];
    // The findings come right after the name, so that they need no scrolling.
    parts.splice(1, 0, ...Array.from(findings, (one) => this.findingInFull(one)));
    if (!parts.length && this.file.nodes.length) parts.push(element("p", "faint", "No field is at this place."));
    byId("details").replaceChildren(...parts);
    byId("details").scrollTo(0, 0);
    byId("answer").textContent = "";
  }

  // The line or the byte offset, as --at takes it.
  positionOf(offset) {
    return this.file.isText ? this.source.lineOf(offset) : offset;
  }

  placeOf({ start, stop }) {
    if (!this.file.isText) return `byte ${start} (0x${start.toString(16)}), ${counted(stop - start, "byte")}`;
    const [first, last] = [start, Math.max(start, stop - 1)].map((offset) => this.source.lineOf(offset));
    if (this.file.kind === "hdf5" || !first) return "";
    return last > first ? `lines ${first} to ${last}` : `line ${first}`;
  }

  description(node, offset) {
    const lineage = [node, ...ancestorsOf(node)];
    const separator = ["binary", "table"].includes(this.file.kind) ? "." : " \u203a ";
    const joint = ({ name, isFold, parent }) => (!parent || name.startsWith("[") ? "" : isFold ? " " : separator);
    const path = lineage.map((one) => joint(one) + one.name).reverse().join("");
    // An element takes the meaning of its array, and a token means little without its line.
    const levels = this.file.kind === "lines" ? 2 : 1;
    const described = lineage.filter((one) => one.meaning).slice(0, levels);
    const meanings = new Set(described.flatMap((one) => one.meaning.split("\n")));
    const position = this.file.kind === "hdf5" ? undefined : this.positionOf(offset);
    const way = position === undefined ? "--all" : `--at ${position} to see the fields at this place, or with --all`;
    return [
      element("p", "", element("b", "path", path), " ", element("small", "faint", this.placeOf(node))),
      node.value && element("p", "value", node.value),
      ...Array.from(meanings, (meaning) => element("p", "", meaning)),
      node.isFold && element("p", "faint", `This part is folded to keep the page small. Make the page with ${way}.`),
    ].filter(Boolean);
  }

  // These two return a message if they fail.
  find(text) {
    const { nodes } = this.file;
    const wanted = text.toLowerCase();
    const fits = (node) => [node.name, node.value].some((one) => one.toLowerCase().includes(wanted));
    const after = this.tree.selected?.index ?? -1;
    const found = nodes.find((node) => node.index > after && fits(node)) ?? nodes.find(fits);
    if (found) return this.select(found);
    return nodes.some((node) => node.isFold) ? "Not found. Folded parts are not searched." : "Not found.";
  }

  jump(text) {
    const number = /^(\d+|0x[\da-f]+)$/i.test(text) ? Number(text) : NaN;
    const offset = this.file.isText ? this.source.startOfLine(number) : number;
    if (offset < this.file.size) return this.selectOffset(offset);
    return `This page has no such ${this.file.isText ? "line" : "byte"}.`;
  }
}

prepareForPrinting(new Inspector(JSON.parse(byId("data").textContent)));
