import fs from "node:fs";
import path from "node:path";
import { isAbandoned } from "../files/atomic.ts";
import { readFolder } from "../files/read.ts";

export interface Damage {
  file: string;
  message: string;
  /** Returns why it could not, if it could not. */
  mend(): Promise<string | undefined> | string | void;
}

export function removable(file: string, message: string): Damage {
  return { file, message, mend: () => fs.rmSync(file, { recursive: true, force: true }) };
}

export function* abandonedIn(folder: string): Generator<Damage> {
  for (const { name } of readFolder(folder)) {
    if (isAbandoned(name))
      yield removable(path.join(folder, name), "A process ended while it was writing this temporary file.");
  }
}
