import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import { eventually } from "../support/eventually.js";
import { Sandbox } from "../support/sandbox.js";
import { systemProgram } from "../support/tools.js";
import { documentedConfiguration, prepareProject } from "./documented.js";
import { recentEditor } from "./install.js";

const PATIENCE_MS = Number(process.env.TEST_PATIENCE_MS ?? 90_000);
/** How long one try at an action waits for its result, before the action is repeated. */
const TRY_MS = 5000;
/** The pause after Escape. A key that followed sooner would be read as Alt with that key. */
const ESCAPE_MS = 200;

/** An editor in tmux, which types into it and reads its screen. */
class Terminal {
  constructor(sandbox) {
    this.sandbox = sandbox;
    this.command = [systemProgram(["tmux"], "tmux"), "-u", "-S", path.join(sandbox.root, "tmux")];
  }

  async tmux(...args) {
    const { status, stdout, stderr } = await this.sandbox.run([...this.command, ...args]);
    assert.equal(status, 0, stderr);
    return stdout;
  }

  /** Text is typed as it is. `<Enter>` and the like are tmux's names of keys. */
  async type(keys) {
    for (const [index, part] of keys.split(/<([\w-.\]]+)>/).entries()) {
      if (part) await this.tmux("send-keys", ...(index % 2 ? [] : ["-l"]), "--", part);
      if (part === "Escape") await pause(ESCAPE_MS);
    }
  }

  shows(pattern, patience = PATIENCE_MS) {
    return eventually(async () => {
      const screen = await this.tmux("capture-pane", "-p");
      assert(pattern.test(screen), `The screen lacks ${pattern}:\n${screen.replace(/\n(\s*~?\s*\n)+/g, "\n")}`);
    }, patience);
  }

  /** Nothing signals that the server is ready, so the keys are typed again until their result shows. */
  attempt(keys, pattern) {
    return eventually(() => this.type(keys).then(() => this.shows(pattern, TRY_MS)), PATIENCE_MS);
  }
}

/**
 * Tests the main features in a terminal editor that has only the configuration from the docs. `keys` gives the editor's
 * keystrokes for each action; for example, `keys.find(text)` moves to the start of `text`.
 */
export function inTerminal(name, { program, args = [], configuration: [file, words], keys }) {
  test(`${name} hovers, goes into a cached module and on, completes, and shows and fixes an error`, () =>
    Sandbox.use(async (sandbox) => {
      await prepareProject(sandbox);
      sandbox.write(path.join(sandbox.home, file), documentedConfiguration(words));
      sandbox.env.LANG = "C.UTF-8";
      const terminal = new Terminal(sandbox);
      await terminal.tmux("new-session", "-d", "-x", "150", "-y", "30", recentEditor(program), ...args, "main.ts");
      try {
        await terminal.shows(/export const size/);
        await terminal.attempt(keys.find("area(1") + keys.hover, /area: \(radius: number\) => number/);
        await terminal.attempt(keys.find("area(1") + keys.definition, /Math\.PI \* square/);
        await terminal.attempt(keys.find("square(radius") + keys.definition, /side \* side/);
        await terminal.attempt(keys.open("main.ts"), /export const size/);

        await terminal.type(keys.append("export const wrong: string = circle.circumfrence(1)") + keys.save);
        await terminal.attempt(keys.find("circumfrence") + keys.diagnostic, /'circumfrence' does not exist/);
        await terminal.attempt(keys.find("circumfrence") + keys.actions, /Change spelling to 'circumference'/);
        await terminal.type(keys.takeSpellingFix);
        await terminal.shows(/= circle\.circumference\(1\)/);
        await terminal.type(keys.save);
        await terminal.attempt(keys.find("wrong") + keys.diagnostic, /'number' is not assignable to type 'string'/);

        await terminal.type(keys.append("circle.") + keys.complete);
        await terminal.shows(/^(?=[^]*(?<![.\w])area\b)[^]*(?<![.'\w])circumference\b/);
      } finally {
        await terminal.tmux("kill-server");
      }
    }));
}
