import { isIP } from "node:net";
import path from "node:path";

/** Deno keeps this file in a package's folder while the folder is incomplete. */
export const NPM_SYNC_LOCK = ".deno_sync_lock";
export const PACKUMENT_FILE = "registry.json";

export function npmFolder(denoFolder: string): string {
  return path.join(denoFolder, "npm");
}

/** Returns the cache folder that contains a package's `registry.json` and a subfolder for each version. */
export function npmPackageFolder(denoFolder: string, registry: string, name: string): string {
  const { hostname, port, pathname } = new URL(registry);
  // Deno names the folder after the registry's domain and port. An IP address has no domain, so only its port is used.
  const domain = isIP(hostname) || hostname.startsWith("[") ? "" : hostname;
  const segments = [[domain, port].filter(Boolean).join("_"), ...pathname.split("/")];
  const safe = segments.map((segment) => segment.replace(/[<>:"|?*\\]/g, "_").replace(/^\.+$/, "_"));
  return path.join(npmFolder(denoFolder), ...safe, name === name.toLowerCase() ? name : `_${base32(name)}`);
}

function base32(text: string): string {
  const bits = [...Buffer.from(text)].map((byte) => byte.toString(2).padStart(8, "0")).join("");
  return bits.replace(/.{1,5}/g, (group) =>
    "abcdefghijklmnopqrstuvwxyz234567".charAt(parseInt(group.padEnd(5, "0"), 2)),
  );
}
