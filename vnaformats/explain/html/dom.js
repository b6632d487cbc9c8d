// Building blocks of the inspector. Text from a file enters the page only as text nodes.

const byId = (id) => document.getElementById(id);
const clamp = (value, lowest, highest) => Math.max(lowest, Math.min(value, highest));
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter(Boolean));
  return made;
}

const badge = (severity, text = severity) => element("span", `severity ${severity}`, text);

// The index of the last item whose key is at most `value`, or -1. The keys must ascend.
function lastAtMost(items, value, key = (item) => item) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (key(items[middle]) <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

// A list of any length that makes elements only for the rows in view.
class Rows {
  static HEIGHT = 22;
  // Browsers limit the height of an element. A longer list scrolls faster instead.
  static TALLEST = 8e6;
  static SPARE = 8;

  constructor(box, makeRow) {
    Object.assign(this, { box, makeRow, count: 0, drawn: "" });
    this.sheet = element("div", "sheet");
    this.spacer = element("div", "spacer", this.sheet);
    box.style.setProperty("--row", `${Rows.HEIGHT}px`);
    box.append(this.spacer);
    box.addEventListener("scroll", () => this.follow());
    new ResizeObserver(() => this.follow()).observe(box);
  }

  get inView() {
    return Math.max(1, Math.floor(this.box.clientHeight / Rows.HEIGHT));
  }

  get speed() {
    const [height, view] = [this.count * Rows.HEIGHT, this.box.clientHeight];
    return height > Rows.TALLEST ? (height - view) / (Rows.TALLEST - view) : 1;
  }

  resize(count) {
    this.count = count;
    this.spacer.style.height = `${Math.min(count * Rows.HEIGHT, Rows.TALLEST)}px`;
  }

  reveal(row) {
    const [top, view] = [this.box.scrollTop * this.speed, this.box.clientHeight];
    const [above, below] = [top - row * Rows.HEIGHT, (row + 1) * Rows.HEIGHT - top - view];
    const distance = Math.max(above, below);
    if (distance > Rows.HEIGHT || (distance > 0 && this.speed > 1)) {
      this.box.scrollTop = (row * Rows.HEIGHT - view / 3) / this.speed;
    } else if (distance > 0) {
      this.box.scrollTop += above > 0 ? -above : below;
    }
  }

  redraw() {
    this.drawn = "";
    this.follow();
  }

  follow() {
    const top = this.box.scrollTop * this.speed;
    const first = Math.max(0, Math.floor(top / Rows.HEIGHT) - Rows.SPARE);
    const stop = Math.min(this.count, first + this.inView + 2 * Rows.SPARE);
    this.sheet.style.top = `${this.box.scrollTop - top + first * Rows.HEIGHT}px`;
    if (this.drawn === `${first} ${stop}`) return;
    this.drawn = `${first} ${stop}`;
    this.sheet.replaceChildren(...Array.from({ length: stop - first }, (_, n) => this.makeRow(first + n)));
  }

  // The row that a key leads to from this one, or undefined for other keys.
  rowAfterKey(key, row) {
    const page = this.inView;
    const steps = { ArrowUp: -1, ArrowDown: 1, PageUp: -page, PageDown: page, Home: -Infinity, End: Infinity };
    return key in steps && this.count ? clamp(row + steps[key], 0, this.count - 1) : undefined;
  }
}

// A click that ends the marking of text for copying must not change the selection.
function onClick(box, handle) {
  box.addEventListener("click", (event) => {
    const marked = getSelection();
    if (marked.isCollapsed || event.detail > 1 || !box.contains(marked.anchorNode)) handle(event.target);
  });
}

// `handle` returns true if it has used the key.
function onKey(box, handle) {
  box.addEventListener("keydown", (event) => {
    if (!event.altKey && !event.ctrlKey && !event.metaKey && handle(event.key)) event.preventDefault();
  });
}
