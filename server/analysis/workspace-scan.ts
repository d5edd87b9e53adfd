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

/** Finds all files and projects, open or not, that a change to some files may affect. */
export class WorkspaceScan {
  /** All files that were found, including those that are not scripts. */
  readonly files: string[];
  /** The folders that were searched recursively. */
  readonly roots: string[];

  constructor(
    private readonly analysis: Analysis,
    changed: string[],
  ) {
    const { workspace } = analysis;
    const { discovery } = workspace;
    const own = changed.filter((file) => !workspace.isInCacheFolders(file));
    // The editor may have opened just one member of a Deno workspace, or one of many Supabase functions, so the search
    // also covers the whole project of each changed file.
    const projectRoots = own.flatMap((file) => {
      const { kind, root, folders = [] } = discovery.assignmentOf(file).config;
      return [...(kind === "inferred" ? [] : [root]), ...folders];
    });
    const roots = (this.roots = [...workspace.folders.map((folder) => folder.path), ...projectRoots]);
    const isBelowRoot = (file: string) => roots.some((root) => isInside(root, file));
    // For a file outside every project and workspace folder, search the file's folder but not its subfolders, because
    // that folder may be the user's whole home folder.
    const outside = own.filter((file) => !isBelowRoot(file)).map((file) => path.dirname(file));
    const found = listAllFiles(
      [...roots, ...outside],
      (folder, isIgnored) => isBelowRoot(folder) && this.#mayContainSources(folder, isIgnored),
      workspace.disk.reportDenied,
    );
    if (!found)
      throw refusal(
        `The workspace has more than ${LIMITS.listedFolders} folders, which is too many to search for references. Add the folders that contain no source code to the "disablePaths" setting.`,
      );
    this.files = [
      ...new Set([...found, ...analysis.documents.all().flatMap(({ file, isCopy }) => (isCopy ? [] : [file]))]),
    ];
  }

  /** Returns the user's modules by project. With `word`, returns only the modules whose text contains it. */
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

  /**
   * Returns the projects, with all their files loaded. With `word`, skips the projects whose scripts do not contain it.
   */
  projects(word?: string): Project[] {
    const byProject = this.modules(word);
    for (const [project, modules] of byProject) {
      project.loadAllFiles();
      for (const { file } of modules) project.include(file);
    }
    this.analysis.freeUnusedLater();
    return [...byProject.keys()];
  }

  /**
   * Whether to search a folder. A folder that git ignores is assumed to be build output if it is also hidden or
   * excluded. Otherwise it may contain generated source code, and is searched.
   */
  #mayContainSources(folder: string, isIgnored: boolean): boolean {
    const { sources, discovery } = this.analysis.workspace;
    if (folder === sources.folders.deno || folder === sources.folders.state || discovery.isDisabled(folder))
      return false;
    if (!isIgnored) return true;
    return !path.basename(folder).startsWith(".") && !discovery.assignmentOf(path.join(folder, "module.ts")).isExcluded;
  }
}
