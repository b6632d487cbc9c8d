// Runs Kaitai's compiler: node compile.js LANGUAGE FOLDER. It reads the definitions as JSON.
const fs = require("fs");
const compiler = require("kaitai-struct-compiler");

const [language, folder] = process.argv.slice(2);
(async () => {
  for (const definition of JSON.parse(fs.readFileSync(0, "utf8"))) {
    const files = await compiler.compile(language, definition, null, false);
    for (const [name, content] of Object.entries(files)) {
      fs.writeFileSync(`${folder}/${name.replaceAll("/", "_")}`, content);
    }
  }
})().catch((error) => {
  console.error(String(error));
  process.exit(1);
});
