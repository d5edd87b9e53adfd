/**
 * A stamp is a fingerprint of a file's inode, size and times. Stamps that are saved with a cached result tell a later
 * run whether that result is still valid.
 */
import { textOf } from "./content.ts";
import type { Disk, DiskFile } from "./disk.ts";

/** The states of the paths that a cached result depends on. `entries` is a folder's listing, as JSON. */
export type FileStamps = [path: string, stamp: string, entries?: string][];

/** Some file systems have timestamps in steps of one or two seconds, so a second write may not change the stamp. */
const COARSE_CLOCK_MS = 2500;
const UNRELIABLE_STAMP = "?";

/** Returns a file's stamp, or undefined if the file is so new that it could change again and keep that stamp. */
export function reliableStampOf({ stamp }: DiskFile): string | undefined {
  const written = Number(stamp.slice(stamp.lastIndexOf(":") + 1));
  return written % 1000 === 0 && Date.now() - written < COARSE_CLOCK_MS ? undefined : stamp;
}

export function fileStampsOf(disk: Disk, paths: Iterable<string>): FileStamps {
  return [...paths].map((file) => {
    const [saved, { openText }, entries] = [disk.saved(file), disk.peek(file), disk.listed(file)];
    const stamp =
      ((openText === undefined || openText === textOf(saved)) && reliableStampOf(saved)) || UNRELIABLE_STAMP;
    return entries ? [file, stamp, JSON.stringify(entries)] : [file, stamp];
  });
}

export function changedSince(disk: Disk, stamps: FileStamps): string[] {
  return stamps.flatMap(([file, stamp, entries]) =>
    disk.saved(file).stamp === stamp && (entries === undefined || JSON.stringify(disk.list(file)) === entries)
      ? []
      : [file],
  );
}
