// The search page. SECTIONS comes from search-index.js, and MiniSearch ranks them by their words.

const MOST_RESULTS = 50;
const EXCERPT_LENGTH = 220;
const PHRASE_BOOST = 2;
const SMALL_WORDS = new Set("a an are do does how i is it my of the to what".split(" "));
// Letters and digits apart from other marks. A name in camel case, such as IviRange, stays whole.
const WORD = /[\p{L}\p{N}]+/gu;

// One form for the singular and the plural, and for British and American spelling.
const stems = new Map();
function stem(word) {
  if (!stems.has(word)) {
    const singular = word.toLowerCase().replace(/(?<=..)ies$/, "y").replace(/(?<=..[^su])s$/, "");
    stems.set(word, singular.replace(/(?<=...[iy])z(?=e|ation|ing)/, "s"));
  }
  return stems.get(word);
}

// Touchstone says "reference resistance" for what the other formats call the reference impedance.
// The manual writes an extension such as .s2p as .sNp.
function termsOf(text) {
  const usual = text.replace(/reference resistance/gi, "reference impedance").replace(/\bs\d+p\b/gi, "sNp");
  return (usual.match(WORD) ?? []).map(stem);
}

const asPhrase = (text) => ` ${termsOf(text).join(" ")} `;

function hasPhrase(hit, phrase) {
  const section = SECTIONS[hit.id];
  section.words ??= asPhrase(section.title) + asPhrase(section.text);
  return section.words.includes(phrase);
}

const index = new MiniSearch({
  fields: ["title", "names", "page", "text"],
  tokenize: termsOf,
  searchOptions: {
    boost: { title: 3, names: 3, page: 0.5 },
    // Long sections are the main ones here, so their length counts less against them than usual.
    bm25: { k: 1.2, b: 0.4, d: 0.5 },
    weights: { prefix: 0.15, fuzzy: 0.1 },
    boostDocument: (id) => SECTIONS[id].weight,
  },
});
index.addAll(SECTIONS.map((section, id) => ({ ...section, id })));

// The sections that match, best first. Those that have the words side by side rank higher.
function ranked(query, options) {
  const [terms, phrase] = [termsOf(query), asPhrase(query)];
  const telling = terms.filter((term) => !SMALL_WORDS.has(term));
  const hits = index.search((telling.length ? telling : terms).join(" "), options);
  for (const hit of hits) if (terms.length > 1 && hasPhrase(hit, phrase)) hit.score *= PHRASE_BOOST;
  return hits.sort((a, b) => b.score - a.score);
}

// The ways to search, from the strictest to the loosest, and what the reader is told of each.
function attempts(query) {
  const quoted = [...query.matchAll(/["“„]([^"“”]+)["”“]/g)].map((found) => asPhrase(found[1]));
  const filter = (hit) => quoted.every((phrase) => hasPhrase(hit, phrase));
  const prefix = (term) => term.length > 3;
  return [
    ["", { combineWith: "AND", prefix, filter }],
    ["No section has exactly this. These have similar words.", { combineWith: "AND", prefix: true, fuzzy: 0.25 }],
    ["No section has all the words. These have some of them.", { combineWith: "OR", prefix }],
  ];
}

// A rule's code outweighs all other words, so that a whole finding can be pasted.
function find(query) {
  const words = query.toUpperCase().match(WORD) ?? [];
  const rules = [...new Set(words.flatMap((word) => SECTIONS.filter((one) => one.code === word)))];
  if (rules.length) {
    const terms = rules.map((rule) => stem(rule.code));
    const mentions = ranked(terms.join(" "), {}).map((hit) => SECTIONS[hit.id]);
    return { remark: "", terms, sections: [...new Set([...rules, ...mentions])] };
  }
  for (const [remark, options] of attempts(query)) {
    const hits = ranked(query, options);
    if (hits.length) {
      return { remark, terms: hits.flatMap((hit) => hit.terms), sections: hits.map((hit) => SECTIONS[hit.id]) };
    }
  }
  return { remark: "", terms: [], sections: [] };
}

function element(name, properties, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

// The text around the first word that was found, with all such words marked.
function excerpt(text, terms) {
  const first = [...text.matchAll(WORD)].find((word) => terms.has(stem(word[0])))?.index ?? 0;
  const start = first < 60 ? 0 : text.lastIndexOf(" ", first - 60) + 1;
  const pieces = text.slice(start, start + EXCERPT_LENGTH).split(new RegExp(`(${WORD.source})`, "u"));
  const marked = pieces.map((piece) => (terms.has(stem(piece)) ? element("mark", {}, piece) : piece));
  return element("div", {}, start ? "... " : "", ...marked, text[start + EXCERPT_LENGTH] ? " ..." : "");
}

function summary(query, { remark, sections }) {
  if (!query.trim()) return "Type a word, a keyword, a rule code or a whole finding. Put a phrase in quotes.";
  if (!sections.length) return "Nothing was found. Try another word, a keyword as a file spells it, or a rule code.";
  const more = sections.length > MOST_RESULTS ? ` The first ${MOST_RESULTS} are shown.` : "";
  return `${remark} Sections found: ${sections.length}.${more}`.trim();
}

function show(query) {
  const found = find(query);
  const terms = new Set(found.terms);
  const items = found.sections.slice(0, MOST_RESULTS).map((section) => {
    const page = section.title === section.page ? [] : [element("small", {}, section.page)];
    const link = element("a", { href: section.link }, section.title);
    return element("li", {}, link, " ", ...page, excerpt(section.text, terms));
  });
  document.getElementById("status").textContent = summary(query, found);
  document.getElementById("results").replaceChildren(...items);
}

// The address always holds the query, so that Back, a reload and a bookmark show the same results.
const box = document.querySelector("input[name=q]");
box.addEventListener("input", () => {
  show(box.value);
  history.replaceState(null, "", `?${new URLSearchParams({ q: box.value })}`);
});
box.value = new URLSearchParams(location.search).get("q") ?? "";
box.focus();
show(box.value);
