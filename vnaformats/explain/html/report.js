// Filters the findings of a report. The filter is kept in the address, so that it can be linked to.

function startReport(form) {
  const fields = ["rule", "severity", "fix", "file"].map((name) => form.elements[name]);
  const files = Array.from(document.querySelectorAll(".file"), (element) => ({
    element,
    name: element.querySelector("b").textContent.toLowerCase(),
    findings: Array.from(element.querySelectorAll("li")),
  }));
  const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

  function applyFilter() {
    const wanted = fields.filter((field) => field.value && field.name !== "file");
    const name = form.elements.file.value.trim().toLowerCase();
    let findings = 0;
    let shownFiles = 0;
    for (const file of files) {
      let isShown = false;
      for (const finding of file.findings) {
        const { member, rule } = finding.dataset;
        const path = member ? `${file.name}!${member.toLowerCase()}` : file.name;
        const fits = path.includes(name) && wanted.every((field) => finding.dataset[field.name] === field.value);
        finding.toggleAttribute("hidden", !fits);
        isShown ||= fits;
        // The entry for a file that could not be checked has no rule, and is no finding.
        if (fits && rule) findings++;
      }
      file.element.toggleAttribute("hidden", !isShown);
      shownFiles += isShown;
    }
    // The filter is named in words, because a printed page does not show the form.
    const terms = wanted.map((field) => field.selectedOptions[0].text);
    if (name) terms.push(`"${name}" in the name`);
    const count = shownFiles ? `${counted(findings, "finding")} in ${counted(shownFiles, "file")}` : "No findings";
    document.getElementById("matches").textContent = terms.length ? `${count} for: ${terms.join(", ")}` : count;
  }

  function followAddress() {
    const stated = new URLSearchParams(location.hash.slice(1));
    for (const field of fields) {
      field.value = stated.get(field.name) ?? "";
      if (field.selectedIndex === -1) field.value = "";
    }
    applyFilter();
  }

  const heading = document.getElementById("findings");
  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("input", () => {
    const stated = fields.filter((field) => field.value).map((field) => [field.name, field.value]);
    history.replaceState(null, "", `#${new URLSearchParams(stated)}`);
    applyFilter();
    if (heading.getBoundingClientRect().top < 0) heading.scrollIntoView();
  });
  addEventListener("hashchange", () => {
    followAddress();
    if (location.hash.length > 1) heading.scrollIntoView();
  });
  document.getElementById("collapse").addEventListener("click", ({ target }) => {
    const opens = target.textContent === "Expand all";
    for (const file of files) file.element.open = opens;
    target.textContent = opens ? "Collapse all" : "Expand all";
  });
  form.hidden = false;
  followAddress();
}

function openAllForPrinting() {
  let closed = [];
  addEventListener("beforeprint", () => {
    closed = Array.from(document.querySelectorAll("details:not([open])"));
    for (const details of closed) details.open = true;
  });
  addEventListener("afterprint", () => {
    for (const details of closed) details.open = false;
  });
}

if (document.forms.filters) startReport(document.forms.filters);
openAllForPrinting();
