import { Signal } from "../base/change-tracking.ts";
import type { Download, PendingDownload } from "../base/pending-download.ts";
import { Problem } from "../base/problem.ts";
import { type ModuleUrl, parseUrl } from "../base/url.ts";
import { ReadOnlyCopies } from "../cache/read-only-copies.ts";
import { Store } from "../cache/store.ts";
import type { Disk } from "../files/disk.ts";
import { Credentials } from "../hosts/credentials.ts";
import type { Module } from "../modules/module.ts";
import { Modules } from "../modules/modules.ts";
import { AllowList } from "./allow-list.ts";
import { Failures } from "./failures.ts";
import { DEFAULT_POLICY, type DownloadPolicy } from "./policy.ts";

/** The user's compilers, from the `compilers` setting or the compiler API, as the resolver uses them. */
export interface UserCompilers {
  claimsName(file: string): boolean;
  /**
   * Returns the compiled module, or undefined if no compiler handles it. Returns null if it is not compiled yet, and
   * adds the compilation to `optionalDownloads`.
   */
  translate(
    source: Module,
    referrer: ModuleUrl,
    optionalDownloads?: PendingDownload[],
  ): Module | Problem | null | undefined;
}

/** The state that all projects share: the cache, the modules, the allowed hosts, credentials and failed downloads. */
export class ModuleSources {
  readonly store: Store;
  readonly copies: ReadOnlyCopies;
  readonly modules: Modules;
  readonly allowList: AllowList;
  readonly credentials = new Credentials(process.env.DENO_AUTH_TOKENS);
  readonly failures = new Failures();
  readonly jsrUrl = (parseUrl(process.env.JSR_URL ?? "")?.href ?? "https://jsr.io").replace(/\/?$/, "/");
  /** Changes when a download or a compilation has ended, a host has been allowed, or `.npmrc` has changed. */
  readonly downloadState = new Signal();
  compilers: UserCompilers | undefined;

  constructor(
    readonly disk: Disk,
    readonly folders: { deno: string; state: string },
    readonly policy: DownloadPolicy = DEFAULT_POLICY,
  ) {
    this.store = new Store(folders.deno, disk);
    this.copies = new ReadOnlyCopies(folders.state);
    this.modules = new Modules(disk, this.copies, folders, () => this.compilers !== undefined);
    this.allowList = new AllowList(this.jsrUrl, policy.advice);
  }

  /** Call this when the user's `.npmrc` may have changed. */
  forgetRegistries(): void {
    this.allowList.forgetRegistries();
    this.downloadState.change();
  }

  /**
   * Explains why something is not cached: its host is not allowed, its download failed, or it was not downloaded yet.
   */
  missing(download: Download, name: string = download.url): Problem {
    this.downloadState.read();
    return (
      this.allowList.refusal(download.url) ??
      this.failures.of(download) ??
      new Problem("no-cache", `${name} is not in the cache. ${this.policy.advice.download}`, { download })
    );
  }
}
