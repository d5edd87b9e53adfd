import { memo } from "../base/memo.ts";
import type { Claim, Platform } from "../config/platform.ts";
import type { Disk } from "../files/disk.ts";
import { K6 } from "./k6.ts";
import { NETLIFY } from "./netlify.ts";
import { RAILS } from "./rails.ts";
import { SUPABASE } from "./supabase.ts";

/**
 * To add a platform, implement `Platform` (config/platform.ts) in a new file in this folder, add it to this list, and
 * describe it in docs/platforms.md and its hosts in docs/trust.md. The server, the plugin and the command line all read
 * this list. If two platforms claim a file, the earlier one wins.
 */
export const PLATFORMS: Platform[] = [K6, SUPABASE, NETLIFY, RAILS];

/** The platform that a script's text indicates. */
export interface Recognition {
  platform: Platform;
  isSure: boolean;
}

/**
 * The results of `recognize`. Change tracking compares them by identity, so equal results share one object, and an edit
 * that does not change a script's result invalidates nothing.
 */
const recognitions = new Map<string, Recognition>();

export function recognize(text: string): Recognition | undefined {
  for (const platform of PLATFORMS) {
    const verdict = platform.recognizes?.(text);
    if (verdict)
      return memo(recognitions, `${platform.name} ${verdict}`, () => ({ platform, isSure: verdict === "sure" }));
  }
  return undefined;
}

/**
 * Returns the first platform that claims the file, with its `Claim`. A platform that detects its scripts by their text,
 * as k6 does, is skipped unless it is the `recognized` argument.
 */
export function claimOf(
  file: string,
  disk: Disk,
  recognized?: Platform,
): { platform: Platform; claim: Claim } | undefined {
  for (const platform of PLATFORMS) {
    const claim = !platform.recognizes || platform === recognized ? platform.claim(file, disk) : undefined;
    if (claim) return { platform, claim };
  }
  return undefined;
}
