/** Parses the URL of a file in an npm package on a CDN, so that the package's other files can be requested. */
import { SERVES_NO_NPM_TYPES } from "./known-hosts.ts";

/** A URL shaped like `<prefix><name>@<version>/<file>`. */
export interface CdnUrl {
  prefix: string;
  name: string;
  version: string;
  file: string;
}

const SHAPE = /^(https?:\/\/[^/]+\/(?:[^?@]*?[/:])??)((?:@[\w.-]+\/)?[\w.-]+)@([^/?]+)(?:\/([^?]*))?/;
/** Matches a URL such as `https://host/npm/preact/a.js`, where a CDN serves the latest version without redirecting. */
const WITHOUT_VERSION = /^(https?:\/\/[^/]+\/npm\/)((?:@[\w.-]+\/)?[\w.-]+)()(?:\/([^?]*))?(?:\?|$)/;

export function parseCdnUrl(url: string): CdnUrl | undefined {
  const [, prefix, name, version, file = ""] =
    (!SERVES_NO_NPM_TYPES.test(url) && (SHAPE.exec(url) ?? WITHOUT_VERSION.exec(url))) || [];
  return prefix && name && version !== undefined ? { prefix, name, version, file } : undefined;
}

export function baseOf({ prefix, name, version }: CdnUrl): string {
  return `${prefix}${name}${version && `@${version}`}/`;
}
