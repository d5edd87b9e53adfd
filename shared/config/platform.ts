/** What urlsense must know of a place where code runs. A platform's configuration is read as text, and never run. */
import type { Disk } from "../files/disk.ts";
import type { ConfigProblem, JsonFile } from "../syntax/json-file.ts";
import type { PackageSpecifier } from "../syntax/package-specifier.ts";

export interface Platform {
  name: string;
  /** Whose globals its code has. `bare` means only the language's own. */
  runtime: "deno" | "browser" | "bare";
  /** It takes packages from the repository, and not through `npm:` and `jsr:`. */
  lacksRegistries?: boolean;
  /** Its own globals, each with a declaration that serves unless the project has one. */
  globals: Record<string, string>;
  /** Hosts that may be contacted without asking. */
  hosts: string[];
  /** For a module that the platform itself supplies: the npm package that has its types. */
  provides?(specifier: string): PackageSpecifier | undefined;
  /**
   * For a platform that has no folder: whether a script's text shows that it is one of its own. A file that is only
   * `likely` to be stays with any configuration that covers it.
   */
  recognizes?(text: string): "sure" | "likely" | undefined;
  /** Undefined if the file is not this platform's. With `recognizes`, it is asked only about files that pass that. */
  claim(file: string, disk: Disk): Claim | undefined;
}

/** How a platform reads one of its files. */
export interface Claim {
  /** Ends the sentence "The file is in this project because …". */
  reason: string;
  /** The folders that hold the platform's files, the main one first. None if the files may lie anywhere. */
  folders: string[];
  /** Where the search for a `deno.json` starts, if not at the file. */
  configFolder?: string;
  /** Stands in place of the import map of a `deno.json`. */
  importMap?: JsonFile;
  /** For a platform whose configuration is no import map: the same as one, with absolute URLs. */
  imports?: { file: string; addresses: Record<string, string>; isComplete: boolean };
  /** It may import the packages of the repository's `package.json`. */
  seesPackages?: boolean;
  /** A test runner of Node's runs it, which lets imports leave out extensions. This names the types of its globals. */
  runnerTypes?: string;
  /** What is wrong in the platform's configuration. */
  problems?: ConfigProblem[];
  /** The part that is deployed on its own. */
  unit?: DeploymentUnit;
  /** For a file that is part of no unit: the claims of all units, under which it is checked if they import it. */
  allUnitClaims?(): Claim[];
  /** Files that auto-import offers, though they are not the project's own. */
  sharedFiles?(): string[];
}

export interface DeploymentUnit {
  /** Such as `the function "hello"`. */
  name: string;
  entry: string;
  /** Why a name that resolves in the editor would not once the unit is deployed, if it would not. */
  whyUnmapped(specifier: string, importer: string): string | undefined;
}
