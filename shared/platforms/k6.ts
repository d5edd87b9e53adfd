/** Grafana's k6. Its scripts may be in any folder, so they are recognized by their text. */
import path from "node:path";
import { asObject } from "../base/json.ts";
import { nearestDenoConfig } from "../config/deno-workspace.ts";
import type { Platform } from "../config/platform.ts";
import { tsconfigOf } from "../config/tsconfig.ts";
import { ancestors } from "../files/paths.ts";
import { parsePackageSpecifier } from "../syntax/package-specifier.ts";
import { scan } from "../syntax/scan.ts";

const OWN_MODULE = /^(k6($|\/)|https:\/\/jslib\.k6\.io\/)/;
/** Matches a use of k6's global variables, which a helper script may read without importing anything from k6. */
const OWN_VARIABLE = /^(?!\s*(\/\/|\/?\*)).*(?<![\w$."'`])(__ENV(\.\w|\[)|__VU\b|__ITER\b)/m;
const DECLARES_VARIABLE = /\b(const|let|var)\s+__(ENV|VU|ITER)\b/;
const TYPES = "@types/k6";

const timer = (name: string) =>
  `declare function ${name}(run: (...args: any[]) => void, ms?: number, ...args: any[]): number;`;

export const K6: Platform = {
  name: "k6",
  runtime: "bare",
  hosts: ["jslib.k6.io"],
  globals: {
    __ENV: "/** The environment variables. */\ndeclare var __ENV: Record<string, string>;",
    __VU: "/** The number of this virtual user. */\ndeclare var __VU: number;",
    __ITER: "/** The number of this iteration. */\ndeclare var __ITER: number;",
    open: `declare function open(file: string): string;
declare function open(file: string, mode: "b"): ArrayBuffer;
interface ImportMeta { resolve(specifier: string): string }`,
    require: "declare function require(specifier: string): any;\ndeclare var global: typeof globalThis;",
    console: `interface Console {\n${["log", "debug", "info", "warn", "error"].map((level) => `  ${level}(...values: any[]): void;\n`).join("")}}\ndeclare var console: Console;`,
    setTimeout: `${timer("setTimeout")}\ndeclare function clearTimeout(id: number | undefined): void;`,
    setInterval: `${timer("setInterval")}\ndeclare function clearInterval(id: number | undefined): void;`,
    crypto: `interface CryptoKey {}
interface CryptoKeyPair { privateKey: CryptoKey; publicKey: CryptoKey }
declare var crypto: { getRandomValues<T extends ArrayBufferView>(array: T): T; randomUUID(): string; subtle: any };`,
    TextEncoder:
      "declare class TextEncoder { readonly encoding: string; encode(text?: string): Uint8Array<ArrayBuffer> }",
    TextDecoder: `declare class TextDecoder {
  constructor(encoding?: string, options?: { fatal?: boolean; ignoreBOM?: boolean });
  readonly encoding: string;
  decode(bytes?: ArrayBufferLike | ArrayBufferView, options?: { stream?: boolean }): string;
}`,
  },
  provides(specifier) {
    const wanted = parsePackageSpecifier(specifier);
    return wanted?.name === "k6" ? { ...wanted, name: TYPES } : undefined;
  },
  recognizes(text) {
    const mayImport = /["'](k6["'/]|https:\/\/jslib\.k6\.io)/.test(text);
    if (mayImport && scan(text, "TypeScript").imports.some(({ specifier }) => OWN_MODULE.test(specifier)))
      return "sure";
    const readsVariable = /__(ENV|VU|ITER)\b/.test(text) && OWN_VARIABLE.test(text);
    return (readsVariable && !DECLARES_VARIABLE.test(text)) || text.includes("JSON.parse(open(") ? "likely" : undefined;
  },
  claim(file, disk) {
    // Do not claim the script if its own project already has k6's types, installed for a tsconfig or mapped in a
    // `deno.json`. `tsc` or Deno then checks the script as part of that project.
    const hasTypes = [...ancestors(path.dirname(file))].some((folder) =>
      disk.isFile(path.join(folder, "node_modules", TYPES, "package.json")),
    );
    const isMappedByDeno = "k6" in asObject(nearestDenoConfig(disk, path.dirname(file))?.value.imports);
    return isMappedByDeno || (hasTypes && tsconfigOf(disk, file))
      ? undefined
      : { reason: "it is a k6 script", folders: [] };
  },
};
