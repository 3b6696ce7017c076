// Runs the grammar on the engine that VS Code uses.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { createOnigScanner, createOnigString, loadWASM } from "vscode-oniguruma";
import { parseRawGrammar, Registry } from "vscode-textmate";

const GRAMMAR = "epsilon.tmLanguage.json";
const engine = loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
const loading = new Registry({
  onigLib: engine.then(() => ({ createOnigScanner, createOnigString })),
  loadGrammar: async () => parseRawGrammar(readFileSync(GRAMMAR, "utf8"), GRAMMAR),
}).loadGrammar("source.epsilon");

async function scopeOf(word: string, line: string): Promise<string> {
  const tokens = (await loading)?.tokenizeLine(line, null).tokens ?? [];
  const token = tokens.find(({ endIndex }) => endIndex > line.indexOf(word));
  return token?.scopes.at(-1) ?? "";
}

test("every reserved word of the compiler is coloured, in any letter case", async () => {
  const kinds = readFileSync("../../compiler/src/epsilon/kind.rs", "utf8");
  const words = /\n {4}reserved \{([^}]*)\}/.exec(kinds)?.[1]?.match(/(?<=")\w+(?=")/g) ?? [];
  assert.ok(words.length > 40);
  for (const word of words.map((it) => it.toUpperCase())) {
    assert.notEqual(await scopeOf(word, `${word} x`), "source.epsilon", word);
  }
});

test("a word is coloured by where it stands", async () => {
  for (const [word, line, scope] of [
    ["next", "    next i", "keyword.control"],
    ["next", "next = node", "source"],
    ["next", "p = p->next", "source"],
    ["end", "end if", "keyword.control"],
    ["end", "int start, end", "source"],
    ["to", "for i = 1 to n", "keyword.control"],
    ["to", "move(from, to)", "source"],
    ["reverse", "reverse(text)", "entity.name.function"],
    ["if", 'print("if \\" // no")', "string.quoted.double"],
    ["if", "x = 1 // if", "comment.line"],
    ["1.5e3f", "x = 1.5e3f", "constant.numeric"],
  ] as const) {
    assert.equal(await scopeOf(word, line), `${scope}.epsilon`, line);
  }
});
