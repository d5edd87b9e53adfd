import type { BuildFailure, Loader, Message, Plugin } from "esbuild";
import { memo } from "../../shared/base/memo.ts";
import { installed } from "../base/installation.ts";
import type { EmittedFile } from "./emit.ts";

const NAMESPACE = "module";
const MISSING_EXPORT = new RegExp(`^No matching export in "${NAMESPACE}:(.*)" for import "(.*)"$`);
const REQUIRE = `import { createRequire as urlsenseCreateRequire } from "node:module"; const require = urlsenseCreateRequire(import.meta.url);`;
const LOADERS: Record<string, Loader> = { ".json": "json", ".jsx": "jsx" };
/** Replacements for the path variables that CommonJS code expects. In a bundle they refer to the bundle's own file. */
const COMMONJS_PATHS = { __dirname: "import.meta.dirname", __filename: "import.meta.filename" };

export interface Linked {
  code: string;
  /** The errors that prevented bundling. If there are any, `code` is empty. */
  errors: { file: EmittedFile | undefined; message: string }[];
}

/** Bundles emitted files into one ES module, with esbuild. The first file is the entry point. */
export async function bundleFiles(files: EmittedFile[], hasMap: boolean, minify: boolean): Promise<Linked> {
  const esbuild = installed("esbuild") as typeof import("esbuild");
  // Append .mjs: esbuild follows Node's rules for the default import of a CommonJS module only if the importer's name
  // ends that way.
  const pathOf = ({ name }: EmittedFile) => name.replace(/\.js$/, ".js.mjs");
  const byPath = new Map(files.map((file) => [pathOf(file), file]));
  const byUnit = new Map(files.map((file) => [file.unit, file]));
  const stubs = new Map<string, Set<string>>();
  const plugin: Plugin = {
    name: "urlsense",
    setup(build) {
      build.onResolve({ filter: /./ }, ({ path, importer, kind }) => {
        const target = byPath.get(importer)?.targets.get(path);
        const file = kind === "entry-point" ? files[0] : target && byUnit.get(target);
        return file ? { path: pathOf(file), namespace: NAMESPACE } : { path, external: true };
      });
      build.onLoad({ filter: /./, namespace: NAMESPACE }, async ({ path }) => {
        const file = byPath.get(path)!;
        const loader = LOADERS[file.unit.extension] ?? "js";
        // All modules share the bundle's `import.meta`, but `import.meta.main` must be false in all except the root.
        const asksIfMain = file !== files[0] && loader !== "json" && file.code.includes("import.meta.main");
        const { code } = asksIfMain
          ? await esbuild.transform(file.code, {
              loader,
              jsx: "preserve",
              define: { "import.meta.main": "false" },
              sourcemap: hasMap && "inline",
            })
          : file;
        const missing = [...(stubs.get(path) ?? [])].map(
          (name, index) => `\nlet missing${index}; export { missing${index} as ${JSON.stringify(name)} };`,
        );
        return { contents: code + missing.join(""), loader };
      });
    },
  };
  const needsRequire = files.some(({ unit }) =>
    unit.imports.some(({ found, builtin }) => found.kind === "require" && builtin),
  );
  const options = { bundle: true, write: false, format: "esm", platform: "neutral", logLevel: "silent" } as const;
  for (;;) {
    try {
      const { outputFiles } = await esbuild.build({
        ...options,
        entryPoints: ["root"],
        plugins: [plugin],
        jsx: "preserve",
        minify,
        define: COMMONJS_PATHS,
        sourcemap: hasMap && "inline",
        banner: needsRequire ? { js: REQUIRE } : {},
      });
      return { code: outputFiles![0]!.text, errors: [] };
    } catch (error) {
      const { errors } = error as Partial<BuildFailure>;
      if (!errors) throw error;
      // Importing a name that is not exported is a type error, and type errors must not prevent output. So add a stub
      // for each missing export and try again.
      if (errors.filter((message) => addStub(stubs, message)).length) continue;
      return {
        code: "",
        errors: errors.map(({ text, location }) => ({
          file: byPath.get(location?.file.slice(NAMESPACE.length + 1) ?? ""),
          message: text,
        })),
      };
    }
  }
}

function addStub(stubs: Map<string, Set<string>>, { text }: Message): boolean {
  const [, path, name] = MISSING_EXPORT.exec(text) ?? [];
  if (path === undefined || name === undefined) return false;
  const names = memo(stubs, path, () => new Set<string>());
  return names.size < names.add(name).size;
}
