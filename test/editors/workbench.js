import assert from "node:assert/strict";
import path from "node:path";
import { eventually } from "../support/eventually.js";

/** A cold VS Code on two busy cores takes half a minute to answer. */
export const PATIENCE_MS = Number(process.env.TEST_PATIENCE_MS ?? 120_000);
/** How long one try at an action waits for its result, before the action is repeated. */
const TRY_MS = 4000;

/** Drives VS Code's window by keyboard and mouse. Nothing signals that a feature is ready, so actions are repeated. */
export class Workbench {
  constructor(page) {
    this.page = page;
    page.setDefaultTimeout(TRY_MS);
  }

  /** Repeats `attempt` until it stops throwing. */
  until(attempt) {
    return eventually(attempt, PATIENCE_MS);
  }

  /** The visible texts that a selector finds, with plain spaces. */
  async texts(selector) {
    const found = await this.page.locator(selector).filter({ visible: true }).allInnerTexts();
    return found.map((text) => text.replace(/\s+/g, " ").trim());
  }

  /** Waits until the texts that a selector finds, joined by line breaks, match `pattern`. */
  shows(selector, pattern, patience = PATIENCE_MS) {
    return eventually(async () => assert.match((await this.texts(selector)).join("\n"), pattern), patience);
  }

  /** Waits until the tooltip of urlsense's status bar item matches. VS Code includes the tooltip in the aria-label. */
  showsStatusTooltip(pattern) {
    const item = this.page.locator(".statusbar-item", { hasText: "urlsense" });
    return this.until(async () => assert.match(await item.getAttribute("aria-label"), pattern));
  }

  /** Repeats an action until the texts that `selector` finds match `pattern`. */
  attempt(action, selector, pattern) {
    return this.until(async () => {
      await action();
      await this.shows(selector, pattern, TRY_MS);
    });
  }

  async press(...keys) {
    for (const key of keys) await this.page.keyboard.press(key);
  }

  click(selector, hasText) {
    return this.until(() => this.page.locator(selector, { hasText }).first().click());
  }

  command(title) {
    return this.#pick(`>${title}`, title);
  }

  open(file) {
    const name = path.basename(file);
    return this.toTab(() => this.#pick(file, name), name);
  }

  /** Repeats an action until the active tab shows the file `name`. */
  toTab(action, name) {
    return this.until(async () => {
      await action();
      await this.page.locator(`.tab.active[data-resource-name="${name}"]`).waitFor();
    });
  }

  /** Puts the cursor on a line and column, counted from 1. */
  goTo(line, column) {
    const pick = () => this.#pick(`:${line}:${column}`, `line ${line}`);
    return this.attempt(pick, ".statusbar-item", new RegExp(`^Ln ${line}, Col ${column}$`, "m"));
  }

  /** Like `attempt`, but first moves the cursor to a position in the active file. */
  at([line, column], action, selector, pattern) {
    const act = async () => {
      await this.goTo(line, column);
      await action();
    };
    return this.attempt(act, selector, pattern);
  }

  /** Adds a line at the end of the active file, as if pasted, and saves. */
  async append(text) {
    await this.command("View: Focus Active Editor Group");
    await this.press("Control+End");
    await this.page.keyboard.insertText(text);
    await this.press("Control+s");
  }

  async quickFix(place, title) {
    await this.at(place, () => this.press("Control+."), ".action-widget .monaco-list-row", title);
    const rows = await this.texts(".action-widget .monaco-list-row.action");
    await this.press(...Array(rows.findIndex((row) => title.test(row))).fill("ArrowDown"), "Enter");
  }

  /** Waits until the Problems panel has exactly one problem for each pattern. A pattern matches `file: message`. */
  async expectProblems(...patterns) {
    await this.command("Problems: Focus on Problems View");
    await this.until(async () => {
      const rows = await this.page
        .locator(".markers-panel .monaco-list-row")
        .evaluateAll((all) =>
          all
            .sort((a, b) => a.dataset.index - b.dataset.index)
            .map((row) => [
              row.ariaLevel,
              (row.querySelector(".label-name") ?? row).innerText.replace(/\s+/g, " ").trim(),
            ]),
        );
      let file;
      const found = rows.flatMap(([level, text]) => {
        if (level === "1") file = text;
        return level === "2" ? [`${file}: ${text}`] : [];
      });
      const isExact = patterns.every((pattern) => found.filter((row) => pattern.test(row)).length === 1);
      assert(isExact && found.length === patterns.length, `The problems are:\n${found.join("\n")}`);
    });
  }

  #pick(query, label) {
    return this.until(async () => {
      await this.press("Escape", "F1");
      await this.page.locator(".quick-input-box input").fill(query);
      await this.page.locator(".quick-input-list .monaco-list-row", { hasText: label }).first().click();
      // A pointer that rests on the editor would open a hover.
      await this.page.mouse.move(0, 0);
    });
  }
}
