import { describeError, errorCode, Problem } from "../../shared/base/problem.ts";
import type { Module } from "../../shared/modules/module.ts";
import type { Project } from "../../shared/workspace/project.ts";

export interface Foreign {
  module: Module;
  /** The project that led to it. */
  project: Project;
  /** How the user's files import it, if they do. */
  specifier?: string;
}

/** The modules that we have brought into a program. tsserver reads them from the disk, so each needs its copy. */
export class ForeignModules {
  readonly byFile = new Map<string, Foreign>();
  readonly unwritten = new Map<string, Foreign & { problem: Problem }>();

  /** Says whether tsserver will find the module's file. */
  bringIn(module: Module, project: Project, specifier?: string): boolean {
    if (module.origin === "local") return true;
    const known = this.byFile.get(module.file);
    if (known?.module !== module && !this.#write({ module, project })) return false;
    this.byFile.set(module.file, { module, project, specifier: known?.specifier ?? specifier });
    if (known?.module === module) return true;
    // tsserver follows `/// <reference path>` by itself, and must find the file there.
    const references = module.scan.imports.some(({ kind }) => kind === "path") ? project.resolvedImportsOf(module) : [];
    for (const { import: found, resolution } of references)
      if (found.kind === "path" && resolution.target) this.bringIn(resolution.target, project);
    return true;
  }

  /** Says whether a copy that could not be written can be written now. */
  retry(): boolean {
    const [first] = this.unwritten.values();
    return first !== undefined && this.#write(first);
  }

  #write({ module, project }: Foreign): boolean {
    const { modules, disk } = project.resolver.sources;
    try {
      modules.materialize(module);
    } catch (error) {
      if (!errorCode(error)) throw error;
      const message = `A readable copy of ${module.url} cannot be written: ${describeError(error)}. Set URLSENSE_DIR to a folder that can be written.`;
      this.unwritten.set(module.file, { module, project, problem: new Problem("cache-unwritable", message) });
      return false;
    }
    this.unwritten.delete(module.file);
    // The state folder may be deleted at any moment. What the disk has been asked about, it polls.
    disk.stat(module.file);
    return true;
  }
}
