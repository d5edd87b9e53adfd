import type { PendingDownload } from "./pending-download.ts";
import { withoutCredentials } from "./url.ts";

/** The codes of urlsense's diagnostics. They are public, so add new codes but never rename one. */
export type ProblemCode =
  | "no-cache"
  | "not-found"
  | "unauthorized"
  | "server-error"
  | "offline"
  | "tls-error"
  | "timeout"
  | "truncated"
  | "redirect-loop"
  | "unsupported-media-type"
  | "not-allowed"
  | "damaged-cache"
  | "lockfile-mismatch"
  | "integrity-mismatch"
  | "limit-exceeded"
  | "cache-unwritable"
  | "insecure-import"
  | "local-import"
  | "invalid-specifier"
  | "unmapped-specifier"
  | "no-local"
  | "unknown-export"
  | "no-matching-version"
  | "unknown-builtin"
  | "missing-attribute"
  | "types-unavailable"
  | "not-deployable"
  | "yanked-version"
  | "deprecated-version"
  | "compiler-failed"
  | "invalid-config";

/** How a problem can be fixed. Automatic downloads and quick fixes are derived from these fields. */
export interface Remedy {
  download?: PendingDownload;
  allowHost?: string;
  specifier?: string;
  attribute?: string;
}

/** Why an import cannot be used. Problems are returned, never thrown. */
export class Problem {
  readonly message: string;

  constructor(
    readonly code: ProblemCode,
    message: string,
    readonly remedy: Remedy = {},
    readonly severity: "error" | "warning" = code === "types-unavailable" ? "warning" : "error",
  ) {
    this.message = printable(withoutCredentials(message));
  }

  /** Returns a copy with the severity "warning", for a case that Deno or `tsc` would not report as an error. */
  asWarning(): Problem {
    return new Problem(this.code, this.message, this.remedy, "warning");
  }

  reworded(message: string): Problem {
    return new Problem(this.code, message, this.remedy, this.severity);
  }

  /** Returns a warning that only the types are missing, for an import that still works at run time. */
  asMissingTypes(): Problem {
    if (this.code === "types-unavailable") return this;
    return new Problem("types-unavailable", `The types could not be loaded. ${this.message}`, this.remedy);
  }
}

/**
 * Escapes control characters, except `\n` and `\t`, and the characters that change the direction of text. Text from a
 * host could otherwise control a terminal or reorder a line.
 */
export function printable(text: string): string {
  return text.replace(
    /[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export function describeError(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function errorCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === "string" ? code : undefined;
}
