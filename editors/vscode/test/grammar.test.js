// Runs the grammar in the engine that VS Code uses.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { test } = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

const GRAMMAR = path.join(__dirname, "../syntaxes/mend.tmLanguage.json");
const EXAMPLES = path.join(__dirname, "../../../examples");

const wasm = fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"));
const grammar = new textmate.Registry({
  onigLib: oniguruma.loadWASM(wasm).then(() => oniguruma),
  loadGrammar: async () => JSON.parse(fs.readFileSync(GRAMMAR, "utf8")),
}).loadGrammar("source.mend");

async function tokenize(text) {
  const tokens = [];
  let state = textmate.INITIAL;
  for (const line of text.split("\n")) {
    const result = (await grammar).tokenizeLine(line, state);
    for (const { startIndex, endIndex, scopes } of result.tokens) {
      tokens.push({ text: line.slice(startIndex, endIndex), scope: scopes.at(-1) });
    }
    state = result.ruleStack;
  }
  return { tokens, depth: state.depth };
}

// A text, the start of a scope, and all that has such a scope.
const CASES = [
  ["network w {\n  link a: b -> c capacity 5\n}\nhorizon 3", "keyword", "network link -> capacity horizon"],
  ["network w { node at, time supply 2; link node--link }", "keyword", "network node supply link --"],
  ["disruption {\n  start, w.work work 2 to 3 h by by after from\n}", "keyword", "disruption work to h by after"],
  ["NETWORK w\n{\n  Node a\n}\nSeed 1", "keyword", "NETWORK Node Seed"],
  ["objective maxflow then mmf by share; travel on r", "keyword", "objective maxflow then mmf by share travel on"],
  ['network w { model hydraulic "a.inp" pressure 20 }', "keyword", "network model hydraulic pressure"],
  ["extend w { link a -- b length 3 m }; stock { hose: 2 }", "keyword", "extend link -- length m stock"],
  ["measures { t: serves w.d 5 optional uses whole }", "keyword", "measures serves optional uses"],
  ["survey { whole whole; p leak 2 cm2 isolate 1 closing q }", "keyword", "survey whole leak cm2 isolate closing"],
  ["progress { isolate p start 1; isolate back 2 }", "keyword", "progress isolate start back"],
  ["crews 2 from 3\nnow 4", "keyword", "crews from now"],
  ["network w { node nodeé, networks, a1 }", "variable", "nodeé networks a1"],
  ["network w { node a1 at (-1.5, 2e3) }", "constant.numeric", "-1.5 2e3"],
  ["start 2027-01-04 06:00", "constant.numeric", "2027-01-04 06:00"],
  ["demands w { d: any -> b amount unlimited }", "constant.language", "any unlimited"],
  ["let x = 5\nhorizon x\ndisruption { a work x h by c }", "variable.other.constant", "x x x"],
  ['include "a # \\" b" # "c', "comment", '# "c'],
  ['include "open\nseed 1', "keyword", "include seed"],
  ["disruption { links_within(w, 5 km, of: (1, 2)) }", "support.function", "links_within"],
];

for (const [text, scope, expected] of CASES) {
  test(`${scope} in ${JSON.stringify(text)}`, async () => {
    const { tokens } = await tokenize(text);
    const found = tokens.filter((token) => token.scope.startsWith(scope));
    assert.equal(found.map((token) => token.text).join(" "), expected);
  });
}

test("every example ends outside its blocks", async () => {
  const names = fs.readdirSync(EXAMPLES).filter((name) => name.endsWith(".mend"));
  assert.ok(names.length > 0);
  for (const name of names) {
    const { depth } = await tokenize(fs.readFileSync(path.join(EXAMPLES, name), "utf8"));
    assert.equal(depth, 1, name);
  }
});
