// Prints one line of JSON for each file, or null if it is refused: node dump.js CLASS FILE...
const fs = require("fs");
const { KaitaiStream } = require("kaitai-struct");

const snake = (name) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

function plain(value) {
  if (Object.is(value, -0)) return "-0";
  if (value instanceof Uint8Array) return Buffer.from(value).toString("hex");
  if (Array.isArray(value)) return value.map(plain);
  if (typeof value !== "object" || value === null) return value;
  const names = [...Object.keys(value), ...Object.getOwnPropertyNames(Object.getPrototypeOf(value))];
  const shown = names.filter((name) => !/^_|^constructor$|^given|Stored/.test(name));
  return Object.fromEntries(shown.map((name) => [snake(name), plain(value[name])]));
}

const [name, ...files] = process.argv.slice(2);
const Reader = require(`${process.cwd()}/${name}.js`)[name];
for (const file of files) {
  let tree = null;
  try {
    tree = plain(new Reader(new KaitaiStream(fs.readFileSync(file))));
  } catch (error) {
    console.error(`${file}: ${error}`);
  }
  console.log(JSON.stringify(tree));
}
