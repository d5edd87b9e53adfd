/** What the VS Code client, the server and the plugin say to each other beyond standard LSP. */

export const COMMANDS = {
  /** Takes `[specifiers, referrerUri]`. With no specifiers, it downloads all that the referrer imports. */
  cache: "urlsense.cache",
  /** Takes `[host, referrerUri]`. The server allows the host until it exits; a client may store it. */
  allowHost: "urlsense.allowHost",
} as const;

/** The endings of the files that are read as pages: HTML, and servers' templates for it. */
export const PAGE_ENDINGS = "html htm erb blade.php hbs jinja jinja2 j2 njk twig liquid ejs gohtml gotmpl tmpl".split(
  " ",
);

/** `capabilities.experimental.urlsense` of a client. */
export interface ClientFeatures {
  /** Another TypeScript service runs beside us, so we answer only for the files that we own. */
  ownedFilesOnly?: boolean;
  /** That service cannot load our plugin, so we also own the files of its projects that have remote imports. */
  withoutPlugin?: boolean;
  statusNotification?: boolean;
}

/** Sent when the engine, the downloads or the dependencies have changed. */
export const STATUS = "urlsense/status";
export interface Status {
  engine: "native" | "classic";
  downloads?: { done: number; total: number };
}

/** Takes `{ parent?: string }`, an earlier item's `id`, and returns the items below it. */
export const DEPENDENCIES = "urlsense/dependencies";
export interface DependencyItem {
  id: string;
  kind: "project" | "module" | "missing";
  label: string;
  description?: string;
  /** Plain text. */
  tooltip?: string;
  uri?: string;
  hasChildren: boolean;
}

/** Takes `{ uri }`. */
export const DOCUMENT_INFO = "urlsense/documentInfo";
export interface DocumentInfo {
  isOwned: boolean;
  /** For a remote module. */
  url?: string;
  /** For a file of the user's. `reason` ends the sentence "The file is in this project because …". */
  project?: { name: string; reason: string };
}

/** What an editor may tell the tsserver plugin. In a tsconfig, the plugin's entry takes the settings directly. */
export interface PluginConfiguration {
  /** The server answers for the files that it owns, so tsserver must not. */
  silenceOwnedFiles?: boolean;
  settings?: unknown;
  folders?: { path: string; settings?: unknown; deno?: unknown }[];
}
