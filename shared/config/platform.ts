/**
 * The interface that each file in `platforms/` implements. `ProjectDiscovery` asks the platforms for a `Claim` on a
 * file, and `ProjectConfigs.ofPlatform` turns that claim into a `ProjectConfig`.
 */
import type { Disk } from "../files/disk.ts";
import type { ConfigProblem, JsonFile } from "../syntax/json-file.ts";
import type { PackageSpecifier } from "../syntax/package-specifier.ts";

/** An environment that runs code, such as Supabase or k6. Its configuration is only parsed, and never executed. */
export interface Platform {
  name: string;
  /** Which runtime's globals the code has. `bare` means only those of ECMAScript. */
  runtime: "deno" | "browser" | "bare";
  /**
   * Set if the platform takes packages from the project's `package.json`, and not through `npm:` and `jsr:`. Quick
   * fixes and `migrate` then avoid those specifiers, but an import that has one is not reported as an error.
   */
  lacksRegistries?: boolean;
  /**
   * The declaration of each global that the platform adds, by name. It is used unless the project declares that name.
   */
  globals: Record<string, string>;
  /** The hosts that urlsense may contact without an entry in the `allowHosts` setting. */
  hosts: string[];
  /**
   * Returns the npm package with the types of a module that the platform supplies, or undefined for other specifiers.
   */
  provides?(specifier: string): PackageSpecifier | undefined;
  /**
   * Recognizes a script by its text, for a platform whose scripts may be in any folder. A `sure` script belongs to the
   * platform even if a `deno.json`, a tsconfig or a page covers it. A `likely` script belongs to the platform only if
   * none of those does.
   */
  recognizes?(text: string): "sure" | "likely" | undefined;
  /**
   * Returns undefined if the file does not belong to this platform. If `recognizes` is defined, this is called only for
   * scripts that were recognized, by their own text or by the other scripts in their folder.
   */
  claim(file: string, disk: Disk): Claim | undefined;
}

/** A platform's statement that a file belongs to it, with the configuration that applies to the file. */
export interface Claim {
  /** Completes the sentence "The file is in this project because …". */
  reason: string;
  /** The folders with the user's code for the platform, main folder first. Empty if that code may be anywhere. */
  folders: string[];
  /**
   * The folder whose `deno.json` should apply, such as that of a Supabase function's entry point. If the file is
   * outside this folder, the search for a `deno.json` starts here instead of in the file's own folder.
   */
  configFolder?: string;
  /** An import map that replaces the import map of any `deno.json`. */
  importMap?: JsonFile;
  /**
   * The equivalent of an import map, for a platform that maps specifiers in another format, such as `importmap.rb`.
   * `addresses` are absolute URLs. `isComplete` is false if part of `file` could not be understood.
   */
  imports?: { file: string; addresses: Record<string, string>; isComplete: boolean };
  /** Whether the file may import the dependencies of the nearest `package.json`. */
  seesPackages?: boolean;
  /**
   * Set if a Node test runner runs the file. It is the specifier of the runner's global types, such as
   * `vitest/globals`. Imports may then omit their extensions.
   */
  runnerTypes?: string;
  /** Problems in the platform's configuration files. */
  problems?: ConfigProblem[];
  /** The separately deployed code that the file belongs to, such as one Supabase function. */
  unit?: DeploymentUnit;
  /**
   * Set for a file that deployment units share, such as one in `supabase/functions/_shared`. It returns the `Claim` of
   * every unit, so that the file can be checked with the configuration of the units that import it.
   */
  allUnitClaims?(): Claim[];
  /** Returns files outside the project that auto-import should offer. */
  sharedFiles?(): string[];
}

/** Code that is deployed on its own, such as one Supabase function. */
export interface DeploymentUnit {
  /** A description for messages, such as `the function "hello"`. */
  name: string;
  /** The path of the unit's entry point. */
  entry: string;
  /** Explains why a bare specifier that resolves in the editor will not resolve once deployed. Undefined if it will. */
  whyUnmapped(specifier: string, importer: string): string | undefined;
}
