import { describeError, errorCode, Problem } from "../../shared/base/problem.ts";
import type { Module } from "../../shared/modules/module.ts";
import type { Project } from "../../shared/workspace/project.ts";

/** A module that is not one of the user's files: a remote module or a file of a package. */
export interface ForeignModule {
  module: Module;
  /** The project whose imports led to the module. */
  project: Project;
  /** The specifier by which the user's files import the module. Undefined if they do not import it directly. */
  specifier?: string;
}

/**
 * The remote modules and packages that the plugin has added to a program. tsserver reads files from the disk, so each
 * remote module needs its read-only copy written.
 */
export class ForeignModules {
  readonly byFile = new Map<string, ForeignModule>();
  readonly unwritten = new Map<string, ForeignModule & { problem: Problem }>();

  /**
   * Registers a remote or package module, and writes its read-only copy. Returns false if the copy cannot be written,
   * in which case tsserver would find no file for the module. For one of the user's own files, it does nothing and
   * returns true.
   */
  add(module: Module, project: Project, specifier?: string): boolean {
    if (module.origin === "local") return true;
    const known = this.byFile.get(module.file);
    if (known?.module !== module && !this.#write({ module, project })) return false;
    this.byFile.set(module.file, { module, project, specifier: known?.specifier ?? specifier });
    if (known?.module === module) return true;
    // tsserver follows `/// <reference path>` without asking the plugin, so the target's copy must exist too.
    const references = module.scan.imports.some(({ kind }) => kind === "path") ? project.resolvedImportsOf(module) : [];
    for (const { import: found, resolution } of references)
      if (found.kind === "path" && resolution.target) this.add(resolution.target, project);
    return true;
  }

  /** Tries again to write the first read-only copy in `unwritten`. Returns true if the write succeeds this time. */
  retry(): boolean {
    const [first] = this.unwritten.values();
    return first !== undefined && this.#write(first);
  }

  #write({ module, project }: ForeignModule): boolean {
    const { modules, disk } = project.resolver.sources;
    try {
      modules.materialize(module);
    } catch (error) {
      if (!errorCode(error)) throw error;
      const message = `A read-only copy of ${module.url} cannot be written: ${describeError(error)}. Set URLSENSE_DIR to a writable folder.`;
      this.unwritten.set(module.file, { module, project, problem: new Problem("cache-unwritable", message) });
      return false;
    }
    this.unwritten.delete(module.file);
    // urlsense's cache folder may be deleted at any moment. Calling `stat` adds the copy to the files that are polled.
    disk.stat(module.file);
    return true;
  }
}
