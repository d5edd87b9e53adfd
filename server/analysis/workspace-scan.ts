import path from "node:path";
import { LIMITS } from "../../shared/base/limits.ts";
import { isScript, mediaTypeOfName } from "../../shared/base/media-type.ts";
import { memo } from "../../shared/base/memo.ts";
import { decodeText } from "../../shared/files/decode.ts";
import { listAllFiles } from "../../shared/files/list-all-files.ts";
import { isInside } from "../../shared/files/paths.ts";
import { readBytes } from "../../shared/files/read.ts";
import type { Module } from "../../shared/modules/module.ts";
import { isPage } from "../../shared/pages/page.ts";
import type { Project } from "../../shared/workspace/project.ts";
import { refusal } from "../text/file-edit.ts";
import type { Analysis } from "./analysis.ts";

/** All that a change to some files may concern: the workspace's files and projects, open or not. */
export class WorkspaceScan {
  /** Of any kind. */
  readonly files: string[];
  /** The folders that were searched with all that is below them. */
  readonly roots: string[];

  constructor(
    private readonly analysis: Analysis,
    changed: string[],
  ) {
    const { workspace } = analysis;
    const { discovery } = workspace;
    const own = changed.filter((file) => !workspace.isInCacheFolders(file));
    // The editor may have opened one member of a Deno workspace, or one function of many.
    const around = own.flatMap((file) => {
      const { kind, root, folders = [] } = discovery.assignmentOf(file).config;
      return [...(kind === "inferred" ? [] : [root]), ...folders];
    });
    const roots = (this.roots = [...workspace.folders.map((folder) => folder.path), ...around]);
    const isBelowRoot = (file: string) => roots.some((root) => isInside(root, file));
    // A loose file outside the workspace may lie in the home folder, so nothing below its own folder is searched.
    const outside = own.filter((file) => !isBelowRoot(file)).map((file) => path.dirname(file));
    const found = listAllFiles(
      [...roots, ...outside],
      (folder, isIgnored) => isBelowRoot(folder) && this.#mayHoldSources(folder, isIgnored),
      workspace.disk.reportDenied,
    );
    if (!found)
      throw refusal(
        `The workspace has more than ${LIMITS.listedFolders} folders, too many to find every use. Name those that hold no source in "disablePaths".`,
      );
    this.files = [
      ...new Set([...found, ...analysis.documents.all().flatMap(({ file, isCopy }) => (isCopy ? [] : [file]))]),
    ];
  }

  /** The user's modules, by project. With `word`, only those that have it in their text. */
  modules(word?: string): Map<Project, Module[]> {
    const { workspace, documents } = this.analysis;
    const { modules } = workspace.sources;
    const byProject = new Map<Project, Module[]>();
    for (const file of this.files) {
      if (!isPage(file) && (!isScript(mediaTypeOfName(file)) || /\.min\.m?js$/.test(file))) continue;
      const isOpen = documents.containing(file) !== undefined;
      const savedText = () => decodeText(readBytes(file, workspace.disk.reportDenied) ?? Buffer.alloc(0));
      if (word !== undefined && !isOpen && !savedText().includes(word)) continue;
      if (workspace.discovery.isDisabled(file) || workspace.urlOf(file)) continue;
      const found = isPage(file) ? modules.ofPage(file) : [modules.ofFile(file) ?? []].flat();
      const own = found.filter(({ origin, text }) => origin === "local" && (word === undefined || text.includes(word)));
      if (own.length || isPage(file)) memo(byProject, workspace.projectOf(file), () => []).push(...own);
    }
    return byProject;
  }

  /** The projects that have a module with `word`, or with no word all of them. Each holds all of its files. */
  projects(word?: string): Project[] {
    const byProject = this.modules(word);
    for (const [project, modules] of byProject) {
      project.loadAllFiles();
      for (const { file } of modules) project.include(file);
    }
    this.analysis.freeUnusedLater();
    return [...byProject.keys()];
  }

  /** What git ignores is what tools have built, if it is hidden or excluded too. Else it may be generated source. */
  #mayHoldSources(folder: string, isIgnored: boolean): boolean {
    const { sources, discovery } = this.analysis.workspace;
    if (folder === sources.folders.deno || folder === sources.folders.state || discovery.isDisabled(folder))
      return false;
    if (!isIgnored) return true;
    return !path.basename(folder).startsWith(".") && !discovery.assignmentOf(path.join(folder, "module.ts")).isExcluded;
  }
}
