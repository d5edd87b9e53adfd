import type { JsonObject } from "../../../shared/base/json.ts";
import type { Method } from "../engine.ts";

/** Paths in these messages have forward slashes, as TypeScript writes them. */
export interface FileUpdate {
  file: string;
  text: string;
  isOwn: boolean;
  /** Where each specifier leads. */
  targets: Map<string, string>;
}

export interface ProgramUpdate {
  files: FileUpdate[];
  /** Present when more than text has changed. */
  shape?: {
    compilerOptions: JsonObject;
    globals: string[];
    roots: string[];
    importable: Map<string, string>;
    /** The text of the `package.json` files that give the modules their format. */
    manifests: Map<string, string>;
  };
}

export type ToWorker =
  | { kind: "retain"; ids: Set<string> }
  | {
      kind: "ask";
      id: number;
      program: string;
      update: ProgramUpdate;
      method: Method;
      params: unknown;
      preferences: JsonObject;
      /** Shared memory, since a busy thread receives no messages. */
      cancelled: Int32Array;
    };

export type FromWorker =
  | { kind: "answer"; id: number; answer: unknown }
  | { kind: "cancelled"; id: number }
  | { kind: "refusal" | "crash"; id: number; message: string }
  | { kind: "warning"; message: string };
