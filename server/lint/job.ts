import path from "node:path";
import { asString } from "../../shared/base/json.ts";
import { isRelativeSpecifier } from "../../shared/base/url.ts";
import { pathOfUrl, relativeSpecifier } from "../../shared/files/paths.ts";
import { outerSpan } from "../../shared/graph/import-problems.ts";
import type { Module } from "../../shared/modules/module.ts";
import type { Project } from "../../shared/workspace/project.ts";
import { quoted } from "../edits/import-specifiers.ts";
import type { LintFinding, LintJob } from "./finding.ts";
import type { Selection } from "./selection.ts";

/** Creates the job that the linter's process needs to lint one module. */
export function lintJob(project: Project, module: Module, { rules, hasPlugins }: Selection): LintJob {
  const { file, text, mediaType } = module;
  const { compilerOptions, jsx } = project.config;
  return {
    file,
    text,
    mediaType,
    rules,
    hasPlugins,
    jsx: jsx.isAutomatic
      ? undefined
      : {
          factory: asString(compilerOptions.jsxFactory) ?? "React",
          fragment: asString(compilerOptions.jsxFragmentFactory) ?? "React",
        },
    keepsImports: compilerOptions.verbatimModuleSyntax === true,
    found: rules.includes("no-sloppy-imports") ? sloppyImports(project, module) : [],
    offersIgnoring: false,
  };
}

/**
 * Runs `no-sloppy-imports`, the only rule that needs the resolver. If sloppy imports are not enabled, such an import is
 * already an error, so the rule reports nothing.
 */
function sloppyImports({ config, resolver }: Project, module: Module): LintFinding[] {
  return (config.sloppyImports ? module.scan.imports : []).flatMap((found) => {
    const { specifier, kind, start, end } = found;
    if (!isRelativeSpecifier(specifier) || kind === "require") return [];
    const { code, url = "" } = resolver.resolve(found, module, "runtime");
    if (code?.origin !== "local" || code.file === path.resolve(pathOfUrl(url) ?? code.file)) return [];
    const full = relativeSpecifier(module.file, code.file);
    const changes = [{ start, end, text: quoted(full, module.text[end]!) }];
    return {
      rule: "no-sloppy-imports",
      ...outerSpan(found),
      message: `Write the full file name: "${full}".`,
      fixes: [{ title: `Write "${full}"`, changes, isSafe: true }],
    };
  });
}
