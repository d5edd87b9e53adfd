import { ReadableCopies } from "./cache/readable-copies.ts";
import { Store } from "./cache/store.ts";
import { AllowList } from "./download/allow-list.ts";
import { Credentials } from "./download/credentials.ts";
import { NORMAL, type Policy } from "./download/policy.ts";
import type { Disk } from "./files/disk.ts";
import type { Module } from "./graph/module.ts";
import { Modules } from "./graph/modules.ts";
import type { Download, Need } from "./need.ts";
import { Failures } from "./download/failures.ts";
import { Problem } from "./problem.ts";
import { Signal } from "./state/tracking.ts";
import { type ModuleUrl, parseUrl } from "./url.ts";

/** Users' own compilers, as resolution sees them. */
export interface Translator {
  claimsName(file: string): boolean;
  /** Undefined if no compiler claims the module. Null if it is not compiled yet, which is then among the `wants`. */
  translate(source: Module, referrer: ModuleUrl, wants?: Need[]): Module | Problem | null | undefined;
}

/** Where modules come from, and what is known about those that have not come. All projects share it. */
export class Sources {
  readonly store: Store;
  readonly copies: ReadableCopies;
  readonly modules: Modules;
  readonly allowList: AllowList;
  readonly credentials = new Credentials(process.env.DENO_AUTH_TOKENS);
  readonly failures = new Failures();
  readonly jsrUrl = (parseUrl(process.env.JSR_URL ?? "")?.href ?? "https://jsr.io").replace(/\/?$/, "/");
  /** Changes when a download or a compilation has ended, or a host has been allowed. */
  readonly outcomes = new Signal();
  compilers: Translator | undefined;

  constructor(
    readonly disk: Disk,
    readonly folders: { deno: string; state: string },
    readonly policy: Policy = NORMAL,
  ) {
    this.store = new Store(folders.deno, disk);
    this.copies = new ReadableCopies(folders.state);
    this.modules = new Modules(disk, this.copies, folders, () => this.compilers !== undefined);
    this.allowList = new AllowList(this.jsrUrl, policy.advice);
  }

  /** The user's `.npmrc` may have changed. */
  forgetRegistries(): void {
    this.allowList.forgetRegistries();
    this.outcomes.change();
  }

  /** Why something is not in the cache. */
  missing(need: Download, name: string = need.url): Problem {
    this.outcomes.read();
    return (
      this.allowList.refusal(need.url) ??
      this.failures.of(need) ??
      new Problem("no-cache", `${name} is not in the cache. ${this.policy.advice.download}`, { need })
    );
  }
}
