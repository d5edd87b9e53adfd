import fs from "node:fs";
import path from "node:path";
import { statePart } from "../../../shared/files/folders.ts";
import { slashed } from "../../../shared/files/paths.ts";
import type { Program } from "../engine.ts";
import { manifestText } from "../package-json.ts";
import { EMPTY_MODULE } from "./mirror.ts";
import { MirrorNames } from "./names.ts";
import { MirrorPlan } from "./plan.ts";
import { WrittenFiles } from "./written-files.ts";

/**
 * A copy of a program with a generated `tsconfig.json`, for a tool that is built on TypeScript 7, such as tsgolint. It
 * is laid out like a `Mirror`, but unsaved text is written to disk too.
 */
export class ProgramCopy {
  readonly names: MirrorNames;
  #files = new WrittenFiles();

  constructor(state: string) {
    // The folder's name starts with the process id, so that a later server can tell that this process has ended, and
    // remove the folder.
    this.names = new MirrorNames(slashed(path.join(statePart(state, "native"), `${process.pid}-copy`)));
  }

  /** Writes the files that differ from the previous program's. Returns the path and text of each module's copy. */
  write(program: Program): Map<string, { file: string; text: string }> {
    const folder = `${this.names.root}/0`;
    if (!fs.existsSync(folder)) this.#files = new WrittenFiles();
    const plan = new MirrorPlan(program, this.names, { own: folder, shared: folder });
    const copies = new Map(
      [...program.graph.nodes].map(([file, node]) => [file, { file: plan.files.get(file)!, text: plan.textOf(node) }]),
    );
    const anchor = `${folder}/urlsense-anchor.ts`;
    const wanted = new Map([
      ...[...copies.values()].map(({ file, text }) => [file, text] as const),
      ...[...plan.manifests].map(([file, type]) => [file, manifestText(type)] as const),
      [`${folder}/package.json`, "{}"],
      [anchor, EMPTY_MODULE],
      [`${folder}/tsconfig.json`, plan.tsconfig(anchor)],
    ]);
    for (const file of this.#files.texts.keys()) if (!wanted.has(file)) this.#files.delete(file);
    for (const [file, text] of wanted) this.#files.write(file, text);
    this.#files.takeEvents();
    return copies;
  }

  remove(): void {
    fs.rmSync(this.names.root, { recursive: true, force: true, maxRetries: 2 });
  }
}
