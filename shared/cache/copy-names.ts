import { extensionOf, type MediaType, mediaTypeOfName, withoutExtension } from "../base/media-type.ts";
import { type ModuleUrl, queryOf, sha256, toUrl } from "../base/url.ts";

/**
 * Matches a name that can be used unchanged. It must be lower case, so that no two names collide on a case-insensitive
 * file system. `~` is reserved for hashed names.
 */
const PLAIN = /^[a-z0-9@_.+=,-]{0,63}[a-z0-9@_+=,-]$/;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|(com|lpt)\d)(\.|$)/i;
/** Windows limits a path to 260 characters. This leaves 100 of them for the folder that holds the read-only copies. */
const MAX_PATH_LENGTH = 160;

/**
 * Returns the path segments of a URL's read-only copy. The path is valid on every file system and unique to the URL: a
 * segment that had to be changed gets a hash. A file never collides with a folder, because a file's name always has a
 * module's extension, or else a hash and `.txt`, and a folder's name never does.
 */
export function copySegments(url: ModuleUrl, type: MediaType): string[] {
  const extension = extensionOf(type) ?? ".txt";
  if (url.startsWith("data:")) return [hashed("data", "data:"), hashed("module", url) + extension];
  const { protocol, host, pathname } = toUrl(url);
  const origin = protocol === "https:" && isPlainFolder(host) ? host : hashed(host, `${protocol}//${host}`);
  const folders = pathname.slice(1).split("/");
  const last = folders.pop() ?? "";
  const query = queryOf(url);
  const fits = !query && type !== "Unknown" && isPlain(last) && mediaTypeOfName(last) === type;
  const name = fits ? last : hashed(withoutExtension(last), last + query) + extension;
  const segments = [
    origin,
    ...folders.map((folder) => (isPlainFolder(folder) ? folder : hashed(folder, folder))),
    name,
  ];
  if (segments.join("/").length <= MAX_PATH_LENGTH) return segments;
  return [origin, hashed(folders[0]?.slice(0, 14) ?? "", `/${folders.join("/")}`), name];
}

function isPlain(segment: string): boolean {
  return PLAIN.test(segment) && !WINDOWS_DEVICE.test(segment);
}

/**
 * Whether a folder can keep its name. `node_modules` cannot: TypeScript treats every file in it as part of a package.
 */
function isPlainFolder(segment: string): boolean {
  return isPlain(segment) && mediaTypeOfName(segment) === "Unknown" && segment !== "node_modules";
}

function hashed(hint: string, identity: string): string {
  const safe = hint.replace(/[^\w@.+=,-]/g, "_").slice(0, 40);
  const stem = WINDOWS_DEVICE.test(safe) ? `_${safe}` : safe.replaceAll(".d.", ".d_");
  return `${stem || "index"}~${sha256(identity).slice(0, 10)}`;
}
