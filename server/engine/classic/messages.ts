import type { JsonObject } from "../../../shared/base/json.ts";
import type { Method } from "../engine.ts";

/** A file as it is sent to the worker. All paths in the worker's messages have forward slashes, as in TypeScript. */
export interface FileUpdate {
  file: string;
  text: string;
  isOwn: boolean;
  /** Maps each specifier in the file to the file that it resolves to. */
  targets: Map<string, string>;
}

export interface ProgramUpdate {
  files: FileUpdate[];
  /** Present when the program has changed in more than the text of its files. */
  structure?: {
    compilerOptions: JsonObject;
    globals: string[];
    roots: string[];
    importable: Map<string, string>;
    /** Maps the path of each virtual `package.json` to its text, which makes the modules beside it ESM or CommonJS. */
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
      /** Set to 1 to cancel the request. It is shared memory, because a busy thread receives no messages. */
      cancelled: Int32Array;
    };

export type FromWorker =
  | { kind: "response"; id: number; response: unknown }
  | { kind: "cancelled"; id: number }
  | { kind: "refusal" | "crash"; id: number; message: string }
  | { kind: "warning"; message: string };
