// The pane with the bytes or lines. A file is a list of pieces, and each piece is a run of rows.

const overlaps = ([start, stop], from, to) => start < to && from < stop;

// Control characters and unusual blanks are written as in a terminal, such as \x1b.
function printable(text) {
  return text.replace(/(?![ \t])[\p{C}\p{Z}]/gu, (character) => {
    const code = character.codePointAt(0);
    const [letter, digits] = code < 0x100 ? ["x", 2] : code < 0x10000 ? ["u", 4] : ["U", 8];
    return `\\${letter}${code.toString(16).padStart(digits, "0")}`;
  });
}

class BytePiece {
  constructor([start, , , encoded]) {
    Object.assign(this, { start, bytes: atob(encoded), width: 16 });
    this.stop = start + this.bytes.length;
  }

  get count() { return Math.ceil(this.bytes.length / this.width); }
  rowOf(offset) { return Math.floor((offset - this.start) / this.width); }
  startOf(row) { return this.start + row * this.width; }
  stopOf(row) { return Math.min(this.startOf(row + 1), this.stop); }
  homeOf(row) { return this.startOf(row); }
  labelOf(row) { return String(this.startOf(row)); }

  cells(row, cell) {
    const [digits, letters] = [element("span", "digits"), element("span", "letters")];
    digits.style.width = `${2.75 * this.width}ch`;
    for (let offset = this.startOf(row); offset < this.stopOf(row); offset++) {
      const code = this.bytes.charCodeAt(offset - this.start);
      digits.append(cell(code.toString(16).padStart(2, "0"), offset, offset + 1));
      letters.append(cell(code >= 32 && code < 127 ? String.fromCharCode(code) : ".", offset, offset + 1));
    }
    return [digits, letters];
  }
}

class TextPiece {
  static LONGEST_ROW = 400;

  constructor([start, line, column, text]) {
    // Offsets count characters, but a string counts two for each that is above U+FFFF.
    const characters = /[\ud800-\udfff]/.test(text) ? Array.from(text) : text;
    Object.assign(this, { start, characters, stop: start + characters.length, starts: [start], lines: [line] });
    this.goesOn = new Set(column > 1 ? [0] : []);
    for (let at = 1; at < characters.length; at++) {
      const [before, here] = [characters[at - 1], characters[at]];
      const isNewLine = before === "\n" || (before === "\r" && here !== "\n");
      const isFull = start + at - this.starts.at(-1) >= TextPiece.LONGEST_ROW && here !== "\n" && here !== "\r";
      if (!isNewLine && !isFull) continue;
      if (isNewLine) line++;
      else this.goesOn.add(this.count);
      this.starts.push(start + at);
      this.lines.push(line);
    }
  }

  get count() { return this.starts.length; }
  rowOf(offset) { return lastAtMost(this.starts, offset); }
  startOf(row) { return this.starts[row]; }
  stopOf(row) { return this.starts[row + 1] ?? this.stop; }
  labelOf(row) { return this.goesOn.has(row) ? "\u21aa" : String(this.lines[row]); }

  // The place that stands for a row. An indent is skipped, since it belongs to the node around it.
  homeOf(row) {
    let offset = this.startOf(row);
    while (offset < this.stopOf(row) - 1 && " \t".includes(this.characters[offset - this.start])) offset++;
    return offset;
  }

  // A cell is a word, or the blanks between words. It also ends where a field or a mark does.
  cells(row, cell, isEdge) {
    const at = (offset) => this.characters[offset - this.start];
    const isBlank = (offset) => at(offset) === " " || at(offset) === "\t";
    const text = element("span", "text");
    let [start, stop, word] = [this.startOf(row), this.stopOf(row), ""];
    while (stop > start && "\r\n".includes(at(stop - 1))) stop--;
    for (let offset = start + 1; offset <= stop; offset++) {
      word += at(offset - 1);
      if (offset < stop && isBlank(offset) === isBlank(start) && !isEdge(offset)) continue;
      text.append(cell(printable(word), start, offset));
      [start, word] = [offset, ""];
    }
    return [text];
  }
}

// A stretch of a large file that the page leaves out.
class Gap {
  constructor(start, stop, unit) { Object.assign(this, { start, stop, unit, count: 1 }); }
  rowOf() { return 0; }
  startOf() { return this.start; }
  stopOf() { return this.stop; }
  homeOf() { return this.start; }
  labelOf() { return ""; }

  cells() {
    const size = counted(this.stop - this.start, this.unit);
    return [element("span", "fold", `... ${size} not in this page; --at and --all include more`)];
  }
}

class SourcePane {
  static NARROWEST_FOR_16_BYTES = 600;

  // `onPick` gets the offset that the user chose.
  constructor(box, onPick) {
    Object.assign(this, { box, onPick, pieces: [] });
    this.rows = new Rows(box, (row) => this.makeRow(row));
    onClick(box, (target) => {
      const cell = target.closest("[data-offset]");
      if (cell) onPick(Number(cell.dataset.offset));
    });
    onKey(box, (key) => this.press(key));
    new ResizeObserver(() => this.file && this.arrange() && this.revealCursor()).observe(box);
  }

  show(file) {
    Object.assign(this, { file, pieces: [], selected: [0, 0], cursor: 0, width: 0 });
    let reached = 0;
    const leaveOut = (stop) => stop > reached && this.pieces.push(new Gap(reached, stop, file.unit));
    for (const stored of file.pieces) {
      const piece = file.isText ? new TextPiece(stored) : new BytePiece(stored);
      leaveOut(piece.start);
      this.pieces.push(piece);
      reached = piece.stop;
    }
    leaveOut(file.size);
    this.marks = file.findings.filter((finding) => finding.span);
    this.edges = new Set(this.marks.flatMap((finding) => finding.span));
    for (const node of file.isText ? file.nodes : []) this.edges.add(node.start).add(node.stop);
    const highest = file.isText ? this.lineOf(this.pieces.findLast((piece) => piece.lines)?.stop) : file.size;
    this.box.style.setProperty("--digits", Math.max(3, String(highest ?? 0).length));
    this.box.scrollTo(0, 0);
    this.arrange();
  }

  // Numbers the rows for the width of the pane. It returns false if nothing has changed.
  arrange() {
    const width = this.file.isText || this.box.offsetWidth >= SourcePane.NARROWEST_FOR_16_BYTES ? 16 : 8;
    if (width === this.width) return false;
    this.width = width;
    let count = 0;
    for (const piece of this.pieces) {
      Object.assign(piece, { width, firstRow: count });
      count += piece.count;
    }
    this.rows.resize(count);
    this.rows.redraw();
    return true;
  }

  // The piece that has a row of the pane, and the number of the row in it.
  locate(row) {
    const piece = this.pieces[lastAtMost(this.pieces, row, (one) => one.firstRow)];
    return [piece, row - piece.firstRow];
  }

  rowOf(offset) {
    const piece = this.pieces[lastAtMost(this.pieces, offset, (one) => one.start)];
    return piece ? piece.firstRow + Math.min(piece.rowOf(offset), piece.count - 1) : 0;
  }

  // These two give undefined for a place that the page leaves out.
  lineOf(offset) {
    const piece = this.pieces.findLast((one) => one.lines && one.start <= offset && offset <= one.stop);
    return piece?.lines[piece.rowOf(offset)];
  }

  startOfLine(line) {
    const piece = this.pieces.find((one) => one.lines?.[0] <= line && line <= one.lines.at(-1));
    return piece?.homeOf(piece.lines.indexOf(line));
  }

  select(span, cursor) {
    Object.assign(this, { selected: span, cursor });
    this.revealCursor();
  }

  revealCursor() {
    this.rows.reveal(this.rowOf(this.cursor));
    this.rows.redraw();
    const cell = this.file.isText && this.box.querySelector(".cursor");
    if (!cell) return;
    const left = cell.getBoundingClientRect().left - this.box.getBoundingClientRect().left;
    if (left < 0 || left > 0.9 * this.box.clientWidth) this.box.scrollLeft += left - this.box.clientWidth / 2;
  }

  press(key) {
    const [row, leaves] = [this.rowOf(this.cursor), this.file.leafStarts];
    const next = this.rows.rowAfterKey(key, row);
    let offset;
    if (next !== undefined) {
      const startOf = ([piece, number]) => piece.startOf(number);
      const [piece, number] = this.locate(next);
      const column = this.file.isText ? 0 : this.cursor - startOf(this.locate(row));
      offset = Math.min(piece.homeOf(number) + column, piece.stopOf(number) - 1);
    } else if (key === "ArrowRight") {
      offset = leaves[lastAtMost(leaves, this.cursor) + 1];
    } else if (key === "ArrowLeft") {
      offset = leaves[lastAtMost(leaves, this.cursor - 1)];
    }
    if (offset !== undefined) this.onPick(offset);
    return offset !== undefined;
  }

  makeRow(row) {
    const [piece, number] = this.locate(row);
    const marks = this.marks.filter((finding) => this.rowOf(finding.span[0]) === row);
    const cells = piece.cells(number, (...cell) => this.makeCell(...cell), (offset) => this.edges.has(offset));
    const label = element("span", `label ${marks[0]?.severity ?? ""}`, piece.labelOf(number));
    const made = element("div", "row", label, ...cells, ...marks.map((one) => badge(one.severity, one.code)));
    made.dataset.offset = piece.homeOf(number);
    if (row === this.rowOf(this.cursor)) made.classList.add("current");
    return made;
  }

  makeCell(text, start, stop) {
    const cell = element("span", "", text);
    const mark = this.marks.find((finding) => overlaps(finding.span, start, stop));
    cell.dataset.offset = start;
    if (mark) cell.classList.add("marked", mark.severity);
    if (overlaps(this.selected, start, stop)) cell.classList.add("selected");
    if (start <= this.cursor && this.cursor < stop) cell.classList.add("cursor");
    if (!this.file.isText && lastAtMost(this.file.leafStarts, start) % 2 === 1) cell.classList.add("odd");
    return cell;
  }
}
