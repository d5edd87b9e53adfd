import path from "node:path";
import { isComputing } from "../base/change-tracking.ts";
import { LIMITS } from "../base/limits.ts";
import { isScript, type MediaType, mediaTypeOf, mediaTypeOfName } from "../base/media-type.ts";
import { memo } from "../base/memo.ts";
import { Problem } from "../base/problem.ts";
import { type ModuleUrl, sha256 } from "../base/url.ts";
import { npmFolder } from "../cache/npm-layout.ts";
import { type ReadOnlyCopies, writeReadOnly } from "../cache/read-only-copies.ts";
import type { Entry } from "../cache/store.ts";
import { bytesOf, textOf } from "../files/content.ts";
import { charsetOf, decodeAs, decodeText } from "../files/decode.ts";
import type { Disk, DiskFile } from "../files/disk.ts";
import { statePart } from "../files/folders.ts";
import { isInside, slashed, urlOfPath } from "../files/paths.ts";
import { inlineScriptFile, inlineScriptText, pageOfInlineScript, readPage } from "../pages/page.ts";
import type { Scan } from "../syntax/scan.ts";
import { wasmDeclarations } from "../syntax/wasm.ts";
import { createModule, type Module } from "./module.ts";
import { resolutionKeyOf } from "./resolution-key.ts";
import type { ScanCache } from "./scan-cache.ts";

/** A made-up specifier with which a generated declaration file imports the module that it wraps, its `aliasOf`. */
export const ALIAS_SPECIFIER = "module.exports";

/** Creates modules from files, cache entries and `data:` URLs, and caches one module for each state of its source. */
export class Modules {
  scanCache: ScanCache | undefined;
  readonly #ofFile = new WeakMap<DiskFile, Module | undefined>();
  readonly #fromFiles = new WeakSet<Module>();
  readonly #ofPage = new WeakMap<DiskFile, Module[]>();
  readonly #ofEntry = new WeakMap<Entry, Module | Problem>();
  readonly #ofWasm = new WeakMap<Module, Module | Problem>();
  readonly #ofDeclared = new WeakMap<Module, Map<string, Module>>();
  readonly #ofCommonJs = new WeakMap<Module, Module>();
  readonly #byName = new Map<string, Module | Problem>();
  readonly #npmFolder: string;
  readonly #generatedFolder: string;

  constructor(
    private readonly disk: Disk,
    private readonly copies: ReadOnlyCopies,
    folders: { deno: string; state: string },
    private readonly hasCompilers: () => boolean,
  ) {
    this.#npmFolder = npmFolder(folders.deno);
    this.#generatedFolder = statePart(folders.state, "generated");
  }

  /**
   * Returns a file's module. For the user's own scripts, a computed value that calls this depends only on the imports
   * and globals (`resolutionKeyOf`). If the user has custom compilers, it depends on the whole text, because a compiler
   * reads all of it.
   */
  ofFile(file: string): Module | undefined {
    const isPlain = !this.hasCompilers() && isScript(mediaTypeOfName(file)) && !this.#isPackage(file);
    if (isPlain && isComputing()) this.disk.read(file, this.#resolutionKey);
    return this.#ofState(isPlain ? this.disk.peek(file) : this.disk.stat(file));
  }

  /** Returns the current state of a module that was read from a file. Any other module is returned as it is. */
  latest(module: Module): Module {
    return (this.#fromFiles.has(module) && this.ofFile(module.file)) || module;
  }

  /** Returns the module for an inline script of a page that is not open. */
  ofInlineScript(file: string): Module | undefined {
    const page = pageOfInlineScript(file);
    return page === undefined ? undefined : this.ofPage(page).find((module) => module.file === file);
  }

  readonly #resolutionKey = (state: DiskFile): string | undefined => {
    const module = this.#ofState(state);
    return module && resolutionKeyOf(module);
  };

  #cachedScan(state: DiskFile): (run: () => Scan) => Scan {
    return (run) => this.scanCache?.of(state, run) ?? run();
  }

  #isPackage(file: string): boolean {
    return file.includes(`${path.sep}node_modules${path.sep}`) || isInside(this.#npmFolder, file);
  }

  #ofState(state: DiskFile): Module | undefined {
    return memo(this.#ofFile, state, () => {
      const file = state.path;
      const mediaType = mediaTypeOfName(file);
      const isOpenScript = state.openText !== undefined && isScript(mediaType);
      const bytes = isOpenScript || state.size > LIMITS.moduleBytes ? undefined : bytesOf(state);
      const text = state.openText ?? (bytes && decodeText(bytes));
      if (text === undefined) return undefined;
      const origin = isInside(this.#generatedFolder, file) ? "generated" : this.#isPackage(file) ? "package" : "local";
      const module = createModule(
        {
          url: urlOfPath(file),
          file,
          origin,
          mediaType,
          text,
          isOpen: isOpenScript,
          bytes: isScript(mediaType) ? undefined : bytes,
        },
        this.#cachedScan(state),
      );
      this.#fromFiles.add(module);
      return module;
    });
  }

  /** Returns the inline modules of a page, whether or not the page is open. */
  ofPage(file: string): Module[] {
    const state = this.disk.stat(file);
    return memo(this.#ofPage, state, () =>
      (readPage(state)?.inlineModules ?? []).map((span, index) => {
        const script = inlineScriptFile(file, index);
        const text = inlineScriptText(textOf(state)!, span);
        return (
          this.ofFile(script) ??
          createModule({ url: urlOfPath(script), file: script, origin: "local", mediaType: "JavaScript", text })
        );
      }),
    );
  }

  ofEntry(entry: Entry, vendorFolder: string | undefined): Module | Problem {
    return memo(this.#ofEntry, entry, () => {
      const { url, headers, body, file: storedAt } = entry;
      const mediaType = mediaTypeOf(url, headers["content-type"]);
      const isVendored = vendorFolder !== undefined && isInside(vendorFolder, storedAt);
      return this.#remote(
        url,
        mediaType,
        body,
        headers["content-type"],
        { headers, storedAt },
        isVendored ? storedAt : undefined,
      );
    });
  }

  ofData(url: ModuleUrl): Module | Problem {
    return memo(this.#byName, url, () => {
      const [, type, isBase64, payload] = /^data:([^,]*?)(;\s*base64)?,(.*)$/is.exec(url) ?? [];
      if (payload === undefined)
        return new Problem("invalid-specifier", `A data: URL needs a comma before its content.`);
      const binary = payload.replace(/%([0-9a-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
      const body = Buffer.from(binary, isBase64 ? "base64" : "latin1");
      const contentType = type || "text/plain";
      return this.#remote(url, mediaTypeOf(url, contentType), body, contentType, {
        headers: { "content-type": contentType },
      });
    });
  }

  ofGenerated(file: string): Module | undefined {
    const known = this.#byName.get(file);
    return known instanceof Problem ? undefined : known;
  }

  /** Returns declarations that re-export a `node:` module, for an import with another specifier, such as `fs`. */
  ofBuiltin(name: string): Module {
    return this.#generated(
      `${name.replace(":", "/")}.d.ts`,
      `import builtin = require("${name}");\nexport = builtin;\n`,
    );
  }

  /** Returns declarations that re-export a file's `declare module "name"`, so that any specifier can resolve to it. */
  ofDeclared(declaring: Module, name: string): Module {
    return memo(
      memo(this.#ofDeclared, declaring, () => new Map<string, Module>()),
      name,
      () => {
        const reference = `/// <reference path="${slashed(path.relative(this.#generatedFolder, declaring.file))}" />`;
        const text = `${reference}\nimport declared = require(${JSON.stringify(name)});\nexport = declared;\n`;
        return this.#declarationModule(`declared-${sha256(declaring.file + name).slice(0, 10)}.d.ts`, text, declaring);
      },
    );
  }

  /** Returns declarations for a CommonJS module as an ES module sees it: the default export is the whole module. */
  ofCommonJs(exporting: Module): Module {
    return memo(this.#ofCommonJs, exporting, () => {
      const text = `import * as all from "${ALIAS_SPECIFIER}";\nexport * from "${ALIAS_SPECIFIER}";\nexport default all;\n`;
      return this.#declarationModule(`commonjs-${sha256(exporting.file).slice(0, 10)}.d.ts`, text, exporting);
    });
  }

  /**
   * Returns declarations for a file that is imported as a value, as with `with { type: "text" }`. `name` is that
   * attribute's value, and `type` is the TypeScript type of the default export.
   */
  ofValue(name: string, type: string): Module {
    return this.#generated(`${name}.d.ts`, `declare const content: ${type};\nexport default content;\n`);
  }

  /** Returns a module that declares the globals of a platform such as k6. */
  ofGlobals(platform: string, text: string): Module {
    return this.#generated(`${sha256(text).slice(0, 10)}/${platform}.d.ts`, text);
  }

  ofWasm(wasm: Module): Module | Problem {
    return memo(this.#ofWasm, wasm, () => {
      const text = wasmDeclarations(wasm.bytes ?? Buffer.alloc(0));
      if (text === undefined)
        return new Problem(
          "unsupported-media-type",
          `${wasm.url} is not valid WebAssembly. Build or download it again.`,
        );
      return this.#generated(`${sha256(wasm.url + text).slice(0, 10)}/${path.basename(wasm.file)}.d.ts`, text);
    });
  }

  /** Ensures that a module's `file` exists on disk. Call it before giving that path to an editor or tsserver. */
  materialize({ file, url, text }: Module): void {
    if (isInside(this.copies.folder, file)) this.copies.write(file, url, text);
    else if (isInside(this.#generatedFolder, file)) writeReadOnly(file, text);
  }

  #remote(
    url: ModuleUrl,
    mediaType: MediaType,
    body: Buffer,
    contentType: string | undefined,
    rest: Partial<Module>,
    file?: string,
  ): Module | Problem {
    const charset = charsetOf(contentType);
    const text = mediaType === "Wasm" ? "" : decodeAs(body, charset);
    if (text === undefined)
      return new Problem(
        "unsupported-media-type",
        `${url} is in the charset "${charset}", which is not known. Serve it as UTF-8.`,
      );
    return createModule(
      {
        ...rest,
        url,
        file: file ?? this.copies.copyFileOf(url, mediaType),
        origin: "remote",
        mediaType,
        text,
        bytes: body,
      },
      rest.storedAt && !file ? this.#cachedScan(this.disk.peek(rest.storedAt)) : undefined,
    );
  }

  #generated(name: string, text: string): Module {
    return memo(this.#byName, path.join(this.#generatedFolder, name), () =>
      this.#declarationModule(name, text),
    ) as Module;
  }

  #declarationModule(name: string, text: string, aliasOf?: Module): Module {
    const file = path.join(this.#generatedFolder, name);
    return createModule({ url: urlOfPath(file), file, origin: "generated", mediaType: "Dts", text, aliasOf });
  }
}
