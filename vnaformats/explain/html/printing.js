// Paper cannot scroll, so a printed page gets the findings and a table of the open nodes.

const MOST_PRINTED_ROWS = 2000;

function printedFile(inspector) {
  const { file, tree } = inspector;
  const told = new Set();
  const rows = tree.shown.slice(0, MOST_PRINTED_ROWS).map((node) => {
    const marks = node.findings.map((finding) => badge(finding.severity, finding.code));
    const name = element("td", "name", node.name, " ", ...marks);
    name.style.paddingLeft = `${Math.min(node.depth, TreePane.DEEPEST_INDENT) + 1}ch`;
    const meaning = told.has(node.meaning) ? "" : node.meaning;
    told.add(node.meaning);
    const place = file.kind === "hdf5" ? "" : String(inspector.positionOf(node.start) ?? "");
    const value = element("td", "value", node.value);
    return element("tr", "", element("td", "", place), name, value, element("td", "", meaning));
  });
  const headings = [file.kind === "hdf5" ? "" : file.isText ? "Line" : "Byte", "Field", "Value", "Meaning"];
  const head = element("thead", "", element("tr", "", ...headings.map((text) => element("th", "", text))));
  const more = tree.shown.length - rows.length;
  return [
    file.findings.length && element("h2", "", "Findings"),
    ...file.findings.map((finding) => inspector.findingInFull(finding)),
    rows.length && element("h2", "", "Fields"),
    rows.length && element("table", "", head, element("tbody", "", ...rows)),
    more && element("p", "", `Not printed: ${counted(more, "more row")}. Close some nodes to print later ones.`),
  ].filter(Boolean);
}

function prepareForPrinting(inspector) {
  const fill = () => byId("printed").replaceChildren(...printedFile(inspector));
  addEventListener("beforeprint", fill);
  matchMedia("print").addEventListener("change", (event) => event.matches && fill());
}
