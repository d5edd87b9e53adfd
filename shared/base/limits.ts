const MEGABYTE = 1024 * 1024;

/** Limits on the resources that a host or a project can make urlsense use. docs/limits.md explains each limit. */
export const LIMITS = {
  moduleBytes: 64 * MEGABYTE,
  packumentBytes: 128 * MEGABYTE,
  archiveBytes: 256 * MEGABYTE,
  unpackedBytes: 1024 * MEGABYTE,
  archiveEntries: 100_000,
  archivePathLength: 1024,
  redirects: 10,
  modules: 50_000,
  nesting: 10_000,
  compilerSeconds: 10,
  compilerBytes: 1024 * MEGABYTE,
  projectFiles: 5_000,
  searchedFolders: 5_000,
  listedFolders: 50_000,
  autoImportModules: 2_000,
  autoImportSubpaths: 100,
  cachedMirrors: 10,
  cachedRecords: 500,
  cachedBytes: 100 * MEGABYTE,
} as const;

export function megabytes(bytes: number): string {
  return `${bytes / MEGABYTE} MB`;
}
