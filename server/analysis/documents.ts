import os from "node:os";
import path from "node:path";
import { Signal } from "../../shared/base/change-tracking.ts";
import { isScript, mediaTypeOfName } from "../../shared/base/media-type.ts";
import { sha256 } from "../../shared/base/url.ts";
import { cachedPerSmallFile } from "../../shared/files/content.ts";
import { pathOfUrl } from "../../shared/files/paths.ts";
import { inlineScriptFile, inlineScriptText, isPage, type Page, readPage } from "../../shared/pages/page.ts";
import { claimedExtensions } from "../../shared/protocol/settings.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import { uriOfFile } from "../text/uris.ts";

const EXTENSION_OF_LANGUAGE = new Map([
  ["typescript", ".ts"],
  ["typescriptreact", ".tsx"],
  ["tsx", ".tsx"],
  ["javascript", ".js"],
  ["javascriptreact", ".jsx"],
  ["jsx", ".jsx"],
  ["html", ".html"],
]);

const DRIVE = /^file:\/\/\/([a-z])(:|%3a)/i;

const normalizeText = (text: string) => text.replace(/^\ufeff|\r(?=\n)/g, "");
const savedText = cachedPerSmallFile(normalizeText);

export interface OpenDocument {
  /** The URI exactly as the client sent it. */
  uri: string;
  /** The editor's version number of the current text. */
  version?: number;
  /**
   * The document's path. An untitled document gets a made-up one, and a name that does not show the language gets an
   * extension added.
   */
  file: string;
  /**
   * The paths of the document's scripts: `file` itself for a script, a virtual path for each inline script of an HTML
   * page, and otherwise none.
   */
  scripts: string[];
  page?: Page;
  /**
   * True for a file in Deno's cache, a read-only copy of one, or generated declarations. The editor's text for it is
   * ignored.
   */
  isCopy: boolean;
}

/** The open documents. Their texts take precedence over the files on disk throughout the workspace. */
export class Documents {
  /** The total number of edits to all documents. A request compares it to detect an edit that happened meanwhile. */
  edits = 0;
  /** Invalidates computed values when a document is opened or closed, or its number of scripts changes. */
  readonly #openSetChanged = new Signal();
  /** Each document's text at its last save. For a document that has not been saved yet, it is the text at opening. */
  readonly #lastSavedTexts = new WeakMap<OpenDocument, string>();
  readonly #byUri = new Map<string, OpenDocument>();
  readonly #byFile = new Map<string, OpenDocument>();
  #spellDrive = (letter: string) => `${letter}%3A`;

  constructor(private readonly workspace: Workspace) {}

  all(): OpenDocument[] {
    this.#openSetChanged.read();
    return [...this.#byUri.values()];
  }

  get(uri: string): OpenDocument | undefined {
    return this.#byUri.get(uri) ?? this.#byFile.get(pathOfUrl(uri) ?? "");
  }

  /** Returns the open document for a file. For an inline script, that is its page. */
  containing(file: string): OpenDocument | undefined {
    return this.#byFile.get(file);
  }

  /** Returns a file's URI in the spelling that the editor uses. */
  editorUriOf(file: string): string {
    const uri = this.#byFile.get(file)?.uri;
    return uri ?? uriOfFile(file).replace(DRIVE, (_, letter: string) => `file:///${this.#spellDrive(letter)}`);
  }

  /**
   * Makes the URIs sent to the editor spell Windows drives as `uri` does. VS Code writes `c%3A` and most other editors
   * write `C:`, and an editor may treat the two spellings as different files.
   */
  spellDrivesAs(uri: string): void {
    const [, sample, colon] = DRIVE.exec(uri) ?? [];
    if (sample)
      this.#spellDrive = (letter) => (sample === sample.toLowerCase() ? letter : letter.toUpperCase()) + colon;
  }

  open(uri: string, languageId: string, text: string): OpenDocument {
    this.spellDrivesAs(uri);
    const real = pathOfUrl(uri);
    const isCopy = real !== undefined && this.workspace.isCopy(real);
    const document = { uri, file: isCopy ? real : this.#fileFor(uri, real, languageId), scripts: [], isCopy };
    this.#byUri.set(uri, document);
    this.#byFile.set(document.file, document);
    this.#lastSavedTexts.set(document, text);
    this.#update(document, text);
    this.#openSetChanged.change();
    return document;
  }

  edit(document: OpenDocument, text: string): void {
    if (document.isCopy) return;
    const { length } = document.scripts;
    this.edits++;
    this.#update(document, text);
    if (document.scripts.length !== length) this.#openSetChanged.change();
  }

  markSaved(document: OpenDocument): void {
    this.#lastSavedTexts.set(document, this.workspace.disk.peek(document.file).openText ?? "");
  }

  /** Whether the editor's text differs from the file on disk, ignoring line endings and a byte-order mark. */
  isUnsaved(document: OpenDocument): boolean {
    const { disk } = this.workspace;
    const text = disk.peek(document.file).openText;
    return text !== undefined && normalizeText(text) !== savedText(disk.saved(document.file));
  }

  /** Whether the user has edited the document since it was opened or saved, so that it may contain a half-typed URL. */
  isEditedSinceSave(document: OpenDocument): boolean {
    return (
      this.workspace.disk.peek(document.file).openText !== this.#lastSavedTexts.get(document) &&
      this.isUnsaved(document)
    );
  }

  close({ uri, file, scripts }: OpenDocument): void {
    this.#byUri.delete(uri);
    this.#release([file, ...scripts]);
    this.#openSetChanged.change();
  }

  #update(document: OpenDocument, text: string): void {
    const { disk } = this.workspace;
    const { file, isCopy } = document;
    if (!isCopy) disk.open(file, text);
    if (isCopy || !isPage(file)) {
      document.scripts = isCopy || isScript(mediaTypeOfName(file)) ? [file] : [];
      return;
    }
    document.page = readPage(disk.stat(file))!;
    this.#release(document.scripts.slice(document.page.inlineModules.length));
    document.scripts = document.page.inlineModules.map((span, index) => {
      const script = inlineScriptFile(file, index);
      disk.open(script, inlineScriptText(text, span));
      this.#byFile.set(script, document);
      return script;
    });
  }

  #release(files: string[]): void {
    for (const file of files) {
      this.#byFile.delete(file);
      this.workspace.disk.close(file);
    }
  }

  #fileFor(uri: string, real: string | undefined, languageId: string): string {
    const named =
      real ??
      path.join(
        this.workspace.folders[0]?.path ?? os.tmpdir(),
        `unsaved-${sha256(uri).slice(0, 6)}-${/[\w.-]*$/.exec(uri)![0].slice(-40)}`,
      );
    // Find out whether one of the user's compilers handles the file's extension. Ask the `compilers` setting, because
    // the compilers themselves may still be loading.
    const isClaimed = [this.workspace, ...this.workspace.folders]
      .flatMap(({ settings }) => settings.compilers.flatMap(claimedExtensions))
      .some((extension) => named.toLowerCase().endsWith(extension));
    const isKnown =
      mediaTypeOfName(named) !== "Unknown" ||
      isPage(named) ||
      /\.(jsonc|lock|importmap|md|markdown)$/.test(named) ||
      isClaimed;
    return isKnown ? named : named + (EXTENSION_OF_LANGUAGE.get(languageId) ?? "");
  }
}
