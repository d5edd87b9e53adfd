// A seeded random sequence of changes to a workspace under a running server: edits, moves, downloads and restarts.
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Random } from "../sweep/random.js";

const FOLDERS = [
  "app",
  "app/lib",
  "app/gen",
  "supabase/functions/a",
  "supabase/functions/b",
  "supabase/functions/_shared",
  "loose",
];
const CONFIGURED = ["app", "supabase/functions/a", "supabase/functions/b"];
const NAMES = ["index.ts", "one.ts", "two.ts"];
const REMOTE = ["$A/one.ts", "$A/two.ts", "$A/global.ts", "jsr:@s/p@1", "jsr:@s/p@1.0.0", "npm:kit@1", "npm:kit@1.0.0"];
/** The number of extra files and modules. A project's root files are cached for the next start only if it is large. */
const FILLERS = 24;

export class History {
  log = [];
  open = [];

  static async begin(sandbox, seed, options) {
    const history = Object.assign(new History(), { sandbox, options, random: new Random(seed) });
    history.#publish();
    for (let index = 0; index < FILLERS; index++)
      sandbox.write(`app/fill/${index}.ts`, `export const filler = ${index};`);
    for (const folder of CONFIGURED) sandbox.write(`${folder}/deno.json`, history.#configuration());
    for (const file of history.#allFiles()) if (history.#chance(0.7)) sandbox.write(file, history.#script(file));
    sandbox.write("app/index.ts", `${history.#script("app/index.ts")}import "./fill/0.ts";\nimport "$A/inner/0.ts";\n`);
    history.open = ["app/index.ts"];
    await history.restart();
    return history;
  }

  /** Restarts the server and reopens the documents with their unsaved text, as an editor does. */
  async restart() {
    const texts = this.open.map((name) => [name, this.editor?.text(name)]);
    await this.editor?.quit();
    this.editor = await this.sandbox.startEditor(this.options);
    for (const [name, text] of texts) this.editor.open(name, text);
  }

  async step() {
    const { editor, sandbox } = this;
    const file = this.#pick(this.#allFiles());
    const exists = fs.existsSync(sandbox.path(file));
    const open = this.#pick(this.open);
    const steps = {
      edit: () => open && editor.change(open, this.#script(open)),
      retype: () => open && editor.change(open, editor.text(open).replace(/value = \d/, `value = ${this.#digit()}`)),
      open: () => exists && !editor.isOpen(file) && (editor.open(file), this.open.push(file)),
      openAnother: () => steps.open(),
      close: () => this.open.length > 1 && (editor.close(open), this.open.splice(this.open.indexOf(open), 1)),
      save: () => editor.save(open),
      write: () => editor.write(file, this.#script(file)),
      writeAnother: () => steps.write(),
      remove: () => exists && !editor.isOpen(file) && editor.remove(file),
      move: () =>
        this.#move(
          exists && this.#chance(0.5)
            ? [file, this.#pick(this.#allFiles())]
            : this.#pick([
                ["app/lib", "app/gen"],
                ["app/gen", "app/lib"],
              ]),
        ),
      configure: () => editor.write(`${this.#pick(CONFIGURED)}/deno.json`, this.#configuration()),
      unconfigure: () => {
        const config = `${this.#pick(CONFIGURED.slice(1))}/deno.json`;
        if (fs.existsSync(sandbox.path(config))) editor.remove(config);
      },
      download: () =>
        editor.request("workspace/executeCommand", { command: "urlsense.cache", arguments: [[], sandbox.uri(open)] }),
      downloadAnother: () => steps.download(),
      complete: () => editor.ask("completion", open, { line: 0, character: 0 }),
      search: () => editor.ask("references", open, "const |value", { context: { includeDeclaration: true } }),
      diagnose: () => editor.diagnostics(open),
      pause: () => sleep(400),
      restart: () => this.restart(),
      async changeWhileStopped() {
        await sleep(400);
        await editor.quit();
        sandbox.write(file, script);
        await restart();
      },
    };
    const [script, restart] = [this.#script(file), () => this.restart()];
    const name = this.#pick(Object.keys(steps));
    this.log.push(`${name}, with ${file} or the open ${open}`);
    await steps[name]();
  }

  #move([from, to]) {
    const { editor, sandbox } = this;
    const isFree = !fs.existsSync(sandbox.path(to)) && !this.open.some((name) => name.startsWith(from));
    if (!isFree || !fs.existsSync(sandbox.path(from))) return;
    fs.mkdirSync(path.dirname(sandbox.path(to)), { recursive: true });
    fs.renameSync(sandbox.path(from), sandbox.path(to));
    const changes = [
      { uri: sandbox.uri(from), type: 3 },
      { uri: sandbox.uri(to), type: 1 },
    ];
    editor.connection.notify("workspace/didChangeWatchedFiles", { changes });
  }

  /**
   * Returns a random script. It assigns each imported value to the type `0`, so the error's message shows which module
   * the value came from.
   */
  #script(file) {
    const near = this.#allFiles().filter((other) => other !== file && other.slice(0, 3) === file.slice(0, 3));
    const relative = (other) => path.posix.relative(path.posix.dirname(file), other).replace(/^(?!\.)/, "./");
    const specifiers = [relative(this.#pick(near)), relative(this.#pick(near)), "mapped", this.#pick(REMOTE)];
    const imports = specifiers.filter(() => this.#chance(0.55));
    return [
      "",
      ...imports.flatMap((specifier, index) => [
        `import { value as value${index}, passed as passed${index} } from "${specifier}";`,
        `import * as all${index} from "${specifier}";`,
        `export const seen${index}: [0, 0, 0] = [value${index}, passed${index}, all${index}];`,
      ]),
      `export const value = ${this.#digit()};`,
      `export const passed = ${imports.length ? "value0" : "value"};`,
      this.#chance(0.2) ? `declare global { const SHARED: ${this.#digit()}; }` : "",
      this.#chance(0.1) ? `import "k6/x/any";` : "",
      this.#chance(0.1) ? `import "node:fs";` : "",
      `export const globals: [0, 0, 0, 0] = [SHARED, REMOTE_GLOBAL, Deno.pid, Buffer.poolSize];`,
      "export const loosely = (unknown) => unknown;\n",
    ].join("\n");
  }

  #configuration() {
    return JSON.stringify({
      lock: false,
      imports: {
        ...(this.#chance(0.8) && { mapped: this.#pick([...REMOTE, "./one.ts"]) }),
        unused: this.#pick(REMOTE),
      },
      exclude: this.#chance(0.3) ? ["gen"] : [],
      compilerOptions: { noImplicitAny: this.#chance(0.5) },
    });
  }

  #publish() {
    const { sandbox } = this;
    const module = (number) => `export const value = ${number};\nexport const passed = ${number};\n`;
    sandbox.serve("$A/one.ts", module(11));
    sandbox.serve("$A/two.ts", `export const value = 12;\nexport { value as passed } from "mapped";`);
    sandbox.serve("$A/global.ts", `${module(13)}declare global { const REMOTE_GLOBAL: 13; }`);
    for (let index = 0; index < FILLERS; index++)
      sandbox.serve(`$A/inner/${index}.ts`, index + 1 < FILLERS ? `export * from "./${index + 1}.ts";` : module(14));
    for (const minor of [0, 1]) {
      sandbox.jsr.publish("@s/p", `1.${minor}.0`, { files: { "mod.ts": module(20 + minor) } });
      sandbox.npm.publish("kit", `1.${minor}.0`, { files: { "index.js": "", "index.d.ts": module(30 + minor) } });
    }
  }

  #allFiles() {
    return FOLDERS.flatMap((folder) => NAMES.map((name) => `${folder}/${name}`));
  }

  #pick(list) {
    return this.random.pick(list);
  }

  #chance(share) {
    return this.random.below(100) < 100 * share;
  }

  #digit() {
    return 1 + this.random.below(9);
  }
}
