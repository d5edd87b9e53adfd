import fs from "node:fs";
import path from "node:path";
import { isAbandoned } from "../files/atomic.ts";
import { permissionProblem, readFolder } from "../files/read.ts";

/** A damaged file in a cache, with the function that repairs it. */
export interface Damage {
  file: string;
  message: string;
  /** The URL or the package that the file stores, if it is known. */
  name?: string;
  repair(): Promise<Repair> | Repair;
}

/** The result of a repair. A removed file is downloaded or generated again when it is next needed. */
export type Repair = "fixed" | "removed" | { failure: string };

/** Counts the items that have been checked. */
export interface CheckCounts {
  entries: number;
  /** How many of the entries have a hash in the lockfile or on JSR. */
  hashed: number;
  packages: number;
  copies: number;
}

export function removable(file: string, message: string, name?: string): Damage {
  const repair = (): Repair => {
    fs.rmSync(file, { recursive: true, force: true });
    return "removed";
  };
  return { file, message, name, repair };
}

/**
 * A file without read permission looks damaged, but may be intact. It is reported with that cause and never removed.
 */
export function deniedAt(file: string, name?: string): Damage | undefined {
  const message = permissionProblem(file);
  return message === undefined ? undefined : { file, name, message, repair: () => ({ failure: "it may be intact." }) };
}

export function* abandonedIn(folder: string): Generator<Damage> {
  for (const { name } of readFolder(folder)) {
    if (isAbandoned(name))
      yield removable(path.join(folder, name), "A process ended while it was writing this temporary file.");
  }
}
