/** The schemas of `deno.json` and of import maps, as Deno 2.9.6 reads them. */
import { COMPILER_OPTIONS } from "./compiler-schema.ts";
import { closedGroup, either, flag, group, legacy, list, number, oneOf, table, text } from "./schema-parts.ts";
import { PERMISSION_SET, TOOL_SECTIONS } from "./tool-schemas.ts";

const UNSTABLE = `bare-node-builtins bundle cron detect-cjs fmt-component fmt-sql kv net node-globals raw-imports
  sloppy-imports unsafe-proto webgpu worker-options`.split(/\s+/);

/** The schema accepts any value in an import map, because the import map's parser already reports invalid values. */
const addresses = (description: string) =>
  table(description, { description: "A URL, a path, or a jsr: or npm: specifier. It ends with / if its name does." });

const MAP = {
  $schema: legacy(text("The schema that other tools validate this file against.")),
  imports: addresses("The names that code imports, each with the address that it maps to."),
  scopes: table(
    "Additional imports that apply only to the modules below a URL or a folder.",
    addresses("The names that these modules import, each with the address that it maps to."),
  ),
};

export const IMPORT_MAP_SCHEMA = group(undefined, {
  ...MAP,
  integrity: table("For browsers: the hash that the module at each URL must have.", text()),
});

const age = [text(), number(), flag()];

export const DENO_SCHEMA = group(undefined, {
  ...MAP,
  importMap: text("The path or URL of an import map. It is ignored if this file has imports or scopes."),
  compilerOptions: COMPILER_OPTIONS,
  exclude: list(
    "Files, folders and globs that all tools ignore. An entry that starts with ! includes its files again.",
  ),
  ...TOOL_SECTIONS,
  name: text("The package's name, such as @scope/name. Other members of a workspace import it by this name."),
  version: text("The package's version."),
  license: text("The SPDX name of the package's licence."),
  exports: either("The package's entry point, or its entry points by subpath.", text(), table(undefined, text())),
  workspace: either(
    "The folders of the workspace's members. Globs are allowed.",
    list(),
    closedGroup(undefined, { members: list("The members' folders.") }),
  ),
  links: list("Folders of packages to use in place of their published versions."),
  patch: legacy(list("The earlier name of links.")),
  catalog: table("Version ranges by package, for catalog: in the members' package.json.", text()),
  catalogs: table("Further catalogs by name, for catalog:<name>.", table(undefined, text())),
  lock: either(
    "false for no lockfile, or the lockfile's path.",
    flag(),
    text(),
    group(undefined, { path: text("The default is deno.lock."), frozen: flag("Fail if the lockfile would change.") }),
  ),
  vendor: flag("Keep remote modules in a vendor folder of the project."),
  nodeModulesDir: either(
    "Who manages node_modules: Deno (auto), you (manual), or nobody (none).",
    oneOf("auto manual none"),
    legacy(flag()),
  ),
  nodeModulesLinker: oneOf("isolated hoisted", "How packages are laid out in node_modules."),
  jsrDepsInNodeModules: flag("Install JSR packages into node_modules, through JSR's npm registry."),
  preferPackageJson: flag("Have deno add and deno remove edit package.json in place of this file."),
  minimumDependencyAge: either(
    "How old a version must be before it is chosen: minutes, a duration such as P2D, or a date.",
    ...age,
    closedGroup(undefined, {
      age: either("Minutes, a duration or a date.", ...age),
      exclude: list("Packages that may be newer."),
    }),
  ),
  allowScripts: either(
    "The npm packages whose install scripts may run.",
    flag(),
    list(),
    closedGroup(undefined, {
      allow: either("true for all, or a list.", flag(), list()),
      deny: list("Packages whose install scripts may not run."),
    }),
  ),
  permissions: table("Named sets of permissions, for -P=<name>. -P alone uses the set called default.", PERMISSION_SET),
  unstable: list("The unstable features to enable.", UNSTABLE),
});
