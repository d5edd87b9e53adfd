import { isScript, type MediaType } from "../base/media-type.ts";
import type { ModuleUrl } from "../base/url.ts";
import type { Headers } from "../cache/layouts.ts";
import { urlOfPath } from "../files/paths.ts";
import { scan, type Scan } from "../syntax/scan.ts";

/** The user's own file, one with a URL, one inside an npm package, or declarations that we made. */
export type Origin = "local" | "remote" | "package" | "generated";

export interface CompilerDiagnostic {
  message: string;
  /** Counted from 1. */
  line?: number;
  column?: number;
  severity?: "error" | "warning";
}

export interface ModuleFields {
  url: ModuleUrl;
  /** What an editor opens, and the engines' name for it. A readable copy may not have been written yet. */
  file: string;
  origin: Origin;
  mediaType: MediaType;
  text: string;
  /** Whether the text is an editor's, and so about to change again. */
  isOpen?: boolean;
  /** For a remote module: its headers, and the hashed or vendored file that stores it. */
  headers?: Headers;
  storedAt?: string;
  /** For WebAssembly, and for what has no known media type. */
  bytes?: Buffer;
  /** For declarations that stand for another file, or for a `declare module` in it. */
  aliasOf?: Module;
  /** For the output of a user's compiler. */
  compiledFrom?: { source: Module; map?: string; diagnostics: CompilerDiagnostic[] };
}

/** One state of a module: a change makes a new object. */
export interface Module extends Readonly<ModuleFields> {
  readonly scan: Scan;
}

/** `recall` may know the scan without running it. */
export function createModule(fields: ModuleFields, recall = (run: () => Scan): Scan => run()): Module {
  let scanned: Scan | undefined;
  return {
    ...fields,
    get scan() {
      return (scanned ??= recall(() => scan(isScript(fields.mediaType) ? fields.text : "", fields.mediaType)));
    },
  };
}

/** Stands for a local file that is not a module, such as a configuration file. */
export function referrerAt(file: string): Pick<Module, "url" | "file" | "origin" | "mediaType"> {
  return { url: urlOfPath(file), file, origin: "local", mediaType: "TypeScript" };
}

/** The module as a person wrote it: itself, unless a user's compiler made it. */
export function sourceOf(module: Module): Module {
  return module.compiledFrom?.source ?? module;
}
