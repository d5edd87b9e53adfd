import { memo } from "../base/memo.ts";
import type { Claim, Platform } from "../config/platform.ts";
import type { Disk } from "../files/disk.ts";
import { K6 } from "./k6.ts";
import { NETLIFY } from "./netlify.ts";
import { RAILS } from "./rails.ts";
import { SUPABASE } from "./supabase.ts";

export const PLATFORMS: Platform[] = [K6, SUPABASE, NETLIFY, RAILS];

/** The platform that a script's text points to. */
export interface Recognition {
  platform: Platform;
  isSure: boolean;
}

/** The same verdict is the same object, so that an edit which keeps it outdates nothing. */
const recognitions = new Map<string, Recognition>();

export function recognize(text: string): Recognition | undefined {
  for (const platform of PLATFORMS) {
    const verdict = platform.recognizes?.(text);
    if (verdict)
      return memo(recognitions, `${platform.name} ${verdict}`, () => ({ platform, isSure: verdict === "sure" }));
  }
  return undefined;
}

/** The first platform that claims a file has it. */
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
