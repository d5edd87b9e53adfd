import assert from "node:assert/strict";
import { it } from "node:test";
import { eventually } from "../support/eventually.js";
import { allowFlag, contentsBelow, ENGINES, expectCodes, filesBelow, requestsFor } from "../support/observations.js";
import { ForwardProxy } from "../support/proxy.js";
import { Sandbox } from "../support/sandbox.js";

const SECRET = new RegExp(`s3cret|${btoa("user:s3cret").slice(0, 12)}`);
const CODES = ["unauthorized", "not-allowed", "unauthorized", "not-found", 2322];

async function writeSecrets(sandbox) {
  await ForwardProxy.serve(sandbox, "proxy:s3cret");
  sandbox.env.DENO_AUTH_TOKENS = sandbox.expand("s3cret@$B_HOST");
  sandbox.serve("$A/mod.ts", { redirect: "http://user:s3cret@$A_HOST/real.js" });
  sandbox.serve("$A/real.js", { body: "", headers: { "x-typescript-types": "/real.d.ts", "set-cookie": "id=s3cret" } });
  sandbox.serve("$A/real.d.ts", "export const value: number;");
  for (const url of ["$A/private.ts", "$B/private.ts"]) sandbox.serve(url, { status: 401 });
  sandbox.write(".npmrc", "@mine:registry=http://user:s3cret@$NPM_HOST/\n");
  sandbox.write(
    "main.ts",
    `import "http://user:s3cret@$A_HOST/private.ts";
import "http://user:s3cret@$STRANGER_HOST/x.ts";
import "$B/private.ts";
import "npm:@mine/p";
import { value } from "http://user:s3cret@$A_HOST/mod.ts";
export const text: string = value;
`,
  );
}

for (const engine of ENGINES) {
  it(`no token or password is in a diagnostic, hover, log, message or file name (${engine})`, () =>
    Sandbox.use(async (sandbox) => {
      await writeSecrets(sandbox);
      const editor = await sandbox.startEditor({ engine });
      const said = [];
      editor.connection.on("window/logMessage", (params) => said.push(params));
      editor.connection.process.stderr.on("data", (text) => said.push(text));
      editor.open("main.ts");
      said.push(await expectCodes(editor, "main.ts", CODES));
      for (const feature of ["hover", "definition"])
        for (const place of ["/mod|.ts", "= val|ue"]) said.push(await editor.ask(feature, "main.ts", place));
      said.push(await editor.ask("documentLink", "main.ts"), editor.messages, editor.progress);
      assert.match(JSON.stringify(said), /real\.d\.ts/);
      assert.doesNotMatch(JSON.stringify(said), SECRET);
      assert.doesNotMatch(filesBelow(sandbox.root).join("\n"), SECRET);
      assert.doesNotMatch([...contentsBelow(sandbox.denoDir).values()].join("\n"), SECRET);
      assert.equal(requestsFor(sandbox, "$A/mod.ts")[0].headers.authorization, `Basic ${btoa("user:s3cret")}`);
    }));
}

// Passwords are removed from diagnostics before they are logged. So this test uses a warning, which quotes the
// configuration as it is written.
it("the log and the message leave out the password of a URL that a warning quotes", () =>
  Sandbox.use(async (sandbox) => {
    const plugins = ["http://user:s3cret@$A_HOST/plugin.ts"];
    sandbox.writeAll({ "deno.json": { lint: { plugins } }, "main.ts": "" });
    const editor = await sandbox.startEditor({ settings: { lint: true } });
    let log = "";
    editor.connection.on("window/logMessage", ({ message }) => (log += `${message}\n`));
    editor.open("main.ts");
    await editor.diagnostics("main.ts");
    await eventually(() => assert.match(log, /plugin\.ts/));
    assert.doesNotMatch(log, SECRET);
    const shown = () => JSON.stringify(editor.messages);
    await eventually(() => assert.match(shown(), /plugin\.ts/));
    assert.doesNotMatch(shown(), SECRET);
  }));

/** Everything that the commands print about main.ts. */
async function printed(sandbox, ...more) {
  const outputs = [];
  const commands = [["cache"], ["check"], ["check", "--json"], ["info", "--tree"]].map((args) => [...args, "main.ts"]);
  for (const args of [...commands, ["info"], ["verify"], ...more]) {
    const { stdout, stderr } = await sandbox.urlsense(...args, allowFlag(sandbox));
    outputs.push(stdout, stderr);
  }
  return outputs.join("\n");
}

it("no command prints a token or password", () =>
  Sandbox.use(async (sandbox) => {
    await writeSecrets(sandbox);
    const output = await printed(sandbox, ["info", "--json", "http://user:s3cret@$A_HOST/mod.ts"]);
    assert.match(output, /private\.ts/);
    assert.doesNotMatch(output, SECRET);
  }));

const CONTROL = /[^\P{Cc}\n]|\u202e/u;

function writeOddText(sandbox) {
  sandbox.serve("$A/nested.ts", `import "\\u001b[31mred\\u0007\u202e";`);
  sandbox.serve("$A/typed.ts", { body: "", headers: { "content-type": "text/\u009b31m" } });
  sandbox.serve("$A/literal.ts", `export const value = { "\u001b[31m\u202e": 1 };`);
  sandbox.serve("$A/moved.ts", { redirect: "/a.ts?```[link](command:x)![image](x.png)" });
  sandbox.serve("$A/a.ts?```[link](command:x)![image](x.png)", "export {};");
  const imports = ["nested", "typed", "moved"].map((name) => `import "$A/${name}.ts";\n`).join("");
  sandbox.write("main.ts", `${imports}import { value } from "$A/literal.ts";\nexport const text: string = value;\n`);
}

it("a host's text cannot drive the terminal", () =>
  Sandbox.use(async (sandbox) => {
    writeOddText(sandbox);
    const output = await printed(sandbox);
    assert.match(output, /\\u001b\[31mred/);
    assert.doesNotMatch(output, CONTROL);
  }));

it("a host's text stays inside the hover's fence, and is escaped in diagnostics", () =>
  Sandbox.use(async (sandbox) => {
    writeOddText(sandbox);
    const editor = await sandbox.startEditor();
    editor.open("main.ts");
    const found = await expectCodes(editor, "main.ts", ["unmapped-specifier", "unsupported-media-type", 2322]);
    for (const { message } of found.slice(0, 2)) assert.doesNotMatch(message, CONTROL);
    const { contents } = await editor.ask("hover", "main.ts", "/moved|.ts");
    assert.match(contents.value, /^```text\nModule: .*\[link\].*\n```$/);
  }));
