// Lists the sections that contain every word of the query. SECTIONS comes from search-index.js.

const MOST_RESULTS = 50;

function find(query) {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const phrase = words.join(" ");
  const score = (section) => {
    const title = section.title.toLowerCase();
    const inTitle = words.filter((word) => title.includes(word)).length;
    return 2 * inTitle + section.text.toLowerCase().includes(phrase);
  };
  const hasEveryWord = (section) => {
    const all = `${section.page} ${section.title} ${section.text}`.toLowerCase();
    return words.every((word) => all.includes(word));
  };
  return words.length ? SECTIONS.filter(hasEveryWord).sort((a, b) => score(b) - score(a)) : [];
}

function excerpt(text, query) {
  const places = [query, ...query.split(/\s+/)].map((word) => text.toLowerCase().indexOf(word));
  const start = Math.max(0, (places.find((place) => place >= 0) ?? 0) - 60);
  return (start ? "... " : "") + text.slice(start, start + 220) + (text[start + 220] ? " ..." : "");
}

function element(name, properties, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

function show(query) {
  const found = find(query);
  const items = found.slice(0, MOST_RESULTS).map((section) => {
    const label = section.title === section.page ? section.page : `${section.page}: ${section.title}`;
    const text = element("div", {}, excerpt(section.text, query.trim().toLowerCase()));
    return element("li", {}, element("a", { href: section.link }, label), text);
  });
  const count = `Sections found: ${found.length}.`;
  const more = found.length > MOST_RESULTS ? ` The first ${MOST_RESULTS} are shown.` : "";
  const status = query.trim() ? count + more : "Type a word, a field name or a rule code.";
  document.getElementById("results").replaceChildren(element("p", {}, status), element("ul", {}, ...items));
}

if (typeof document !== "undefined") {
  const box = document.querySelector("input[name=q]");
  box.value = new URLSearchParams(location.search).get("q") ?? "";
  box.addEventListener("input", () => show(box.value));
  box.focus();
  show(box.value);
}
