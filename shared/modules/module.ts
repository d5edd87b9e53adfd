import { isScript, type MediaType } from "../base/media-type.ts";
import type { ModuleUrl } from "../base/url.ts";
import type { Headers } from "../cache/layouts.ts";
import { urlOfPath } from "../files/paths.ts";
import { scan, type Scan } from "../syntax/scan.ts";

/** Where a module comes from: the user's files, a URL, an npm package, or declarations that urlsense generated. */
export type Origin = "local" | "remote" | "package" | "generated";

export interface CompilerDiagnostic {
  message: string;
  /** One-based. */
  line?: number;
  column?: number;
  severity?: "error" | "warning";
}

export interface ModuleFields {
  url: ModuleUrl;
  /**
   * The path that editors open and that TypeScript is given. For a remote module it is a read-only copy, which may not
   * have been written yet, or a vendored file.
   */
  file: string;
  origin: Origin;
  mediaType: MediaType;
  text: string;
  /** Whether the text comes from an open document, and so is likely to change again soon. */
  isOpen?: boolean;
  /** For a remote module: its headers, and the hashed or vendored file that stores it. */
  headers?: Headers;
  storedAt?: string;
  /** The raw content, for a module that is not a script, such as WebAssembly. Remote modules always have it. */
  bytes?: Buffer;
  /**
   * Set for generated declarations that only wrap another module: they re-export that module, or one of its
   * `declare module` blocks. This is the wrapped module.
   */
  aliasOf?: Module;
  /** For the output of a user's compiler: its source, source map and diagnostics. */
  compiledFrom?: { source: Module; map?: string; diagnostics: CompilerDiagnostic[] };
}

/** One state of a module. It is immutable: a change creates a new object. */
export interface Module extends Readonly<ModuleFields> {
  readonly scan: Scan;
}

/** Creates a module that is scanned on first use. `cachedScan` may return an earlier scan instead of running it. */
export function createModule(fields: ModuleFields, cachedScan = (run: () => Scan): Scan => run()): Module {
  let scanned: Scan | undefined;
  return {
    ...fields,
    get scan() {
      return (scanned ??= cachedScan(() => scan(isScript(fields.mediaType) ? fields.text : "", fields.mediaType)));
    },
  };
}

/** Returns a referrer for a local file that need not be a module, such as a configuration file. */
export function referrerAt(file: string): Pick<Module, "url" | "file" | "origin" | "mediaType"> {
  return { url: urlOfPath(file), file, origin: "local", mediaType: "TypeScript" };
}

/** Returns the source of a module that a user's compiler produced, or else the module itself. */
export function sourceOf(module: Module): Module {
  return module.compiledFrom?.source ?? module;
}
