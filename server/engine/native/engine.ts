import fs from "node:fs";
import path from "node:path";
import type { CodeAction, SymbolInformation } from "vscode-languageserver";
import { isRunning } from "../../../shared/files/atomic.ts";
import { statePart } from "../../../shared/files/folders.ts";
import { isInside } from "../../../shared/files/paths.ts";
import { readFolder } from "../../../shared/files/read.ts";
import { asStrings, type JsonObject } from "../../../shared/json.ts";
import { memo } from "../../../shared/memo.ts";
import { describeError, errorCode } from "../../../shared/problem.ts";
import type { Log } from "../../log.ts";
import { type Answer, type Engine, EngineDied, type Method, type Question, SOURCE_ACTIONS } from "../engine.ts";
import { fileOf, translate, uriOf } from "../translate.ts";
import { Child } from "./child.ts";
import { Mirror } from "./mirror.ts";
import { HIDDEN_SPECIFIERS } from "./names.ts";

let engines = 0;

/** The stock TypeScript 7 binary, asked about mirrors of our programs. */
export class NativeEngine implements Engine {
  readonly name = "native";
  readonly #child: Child;
  readonly #folder: string;
  readonly #mirrors = new Map<string, Mirror>();
  #mirrorsMade = 0;
  #preferences: JsonObject | undefined;

  constructor(
    binary: string,
    state: string,
    private readonly log: Log,
  ) {
    this.#folder = path.join(statePart(state, "native"), `${process.pid}-${engines++}`);
    this.#child = new Child(binary, log, () => this.#settings());
    this.#remove(this.#folder);
    setTimeout(() => this.#removeAbandoned(), 5000).unref();
  }

  async ask<M extends Method>({ program, method, params, preferences, token }: Question<M>): Promise<Answer<M>> {
    const mirror = this.#sync({ program, preferences });
    const { names, plan } = mirror;
    const toMirror = (uri: string) => {
      const mirrored = plan?.files.get(fileOf(uri));
      return mirrored ? uriOf(mirrored) : uri;
    };
    // It answers for the projects that it has loaded, and loads one when it is asked about a file.
    const [anyFile] = plan?.files.values() ?? [];
    if (method === "workspace/symbol" && anyFile)
      await this.#child.request("textDocument/foldingRange", { textDocument: { uri: uriOf(anyFile) } });
    let answer = await this.#child.request<Answer<M>>(
      method,
      translate(structuredClone(params), { uri: toMirror }),
      token,
    );
    if (method === "workspace/symbol")
      answer =
        (answer as SymbolInformation[] | null)?.filter(({ location }) =>
          isInside(mirror.folder, fileOf(location.uri)),
        ) ?? null;
    if (method === "textDocument/codeAction") (answer as CodeAction[] | null)?.forEach(renameSourceAction);
    const fromMirror = (uri: string) => (uri.includes("urlsense-") ? uriOf(names.original(fileOf(uri))) : uri);
    return translate(answer, { uri: fromMirror, text: (text) => names.restore(text) });
  }

  hasAliases(question: Question<"textDocument/codeAction">): boolean {
    return this.#sync(question).plan?.hasAliases(fileOf(question.params.textDocument.uri)) ?? false;
  }

  retain(ids: Set<string>): void {
    for (const [id, mirror] of this.#mirrors) {
      if (ids.has(id)) continue;
      this.#mirrors.delete(id);
      mirror.remove();
    }
  }

  dispose(): void {
    this.#child.kill();
    this.#remove(this.#folder);
  }

  #sync({ program, preferences }: Pick<Question, "program" | "preferences">): Mirror {
    if (preferences !== this.#preferences) {
      this.#preferences = preferences;
      this.#child.notify("workspace/didChangeConfiguration", { settings: { "js/ts": this.#settings() } });
    }
    const mirror = memo(
      this.#mirrors,
      program.id,
      () => new Mirror(path.join(this.#folder, `${this.#mirrorsMade++}`), this.#child),
    );
    try {
      mirror.sync(program);
    } catch (error) {
      if (!errorCode(error)) throw error;
      throw new EngineDied(`its folder cannot be written: ${describeError(error)}`, { cause: error });
    }
    return mirror;
  }

  #settings(): JsonObject {
    const hidden = [...asStrings(this.#preferences?.autoImportSpecifierExcludeRegexes), ...HIDDEN_SPECIFIERS];
    return {
      unstable: {
        ...this.#preferences,
        autoImportSpecifierExcludeRegexes: hidden,
        disableAutomaticTypeAcquisition: true,
        reportStyleChecksAsWarnings: false,
      },
    };
  }

  /** A server that was killed leaves its mirrors behind. */
  #removeAbandoned(): void {
    const parent = path.dirname(this.#folder);
    for (const { name } of readFolder(parent)) if (!isRunning(parseInt(name))) this.#remove(path.join(parent, name));
  }

  #remove(folder: string): void {
    try {
      fs.rmSync(folder, { recursive: true, force: true, maxRetries: 2 });
    } catch (error) {
      this.log.warn(`${folder} could not be removed: ${describeError(error)}`);
    }
  }
}

function renameSourceAction(action: CodeAction): void {
  const kind = action.kind?.replace(/\.ts$/, "") ?? "";
  if (kind in SOURCE_ACTIONS)
    Object.assign(action, { kind, title: SOURCE_ACTIONS[kind as keyof typeof SOURCE_ACTIONS] });
}
