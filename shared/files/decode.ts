import { errorCode } from "../base/problem.ts";

/**
 * Decodes bytes and removes any byte-order mark. As on the web, the mark takes precedence over `charset`. Returns
 * undefined only if the charset is unknown.
 */
export function decodeAs(bytes: Buffer, charset: string | undefined): string | undefined {
  if (!charset || /^utf-?8$/i.test(charset) || markedEncoding(bytes)) return decodeText(bytes);
  try {
    // Streaming makes Node use its full decoder; its shortcut for windows-1252 reads the bytes as Latin-1.
    const decoder = new TextDecoder(charset);
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch (error) {
    if (errorCode(error) === "ERR_ENCODING_NOT_SUPPORTED") return undefined;
    throw error;
  }
}

/** Decodes a file as an editor may have saved it: UTF-8, or UTF-16 with or without a byte-order mark. */
export function decodeText(bytes: Buffer): string {
  const encoding = markedEncoding(bytes) ?? unmarkedUtf16(bytes);
  return encoding ? new TextDecoder(encoding).decode(bytes) : bytes.toString();
}

function markedEncoding([first, second, third]: Buffer): string | undefined {
  if (first === 0xff && second === 0xfe) return "utf-16le";
  if (first === 0xfe && second === 0xff) return "utf-16be";
  return first === 0xef && second === 0xbb && third === 0xbf ? "utf-8" : undefined;
}

/** Source text starts with ASCII and contains no NUL, so a zero in every other byte indicates UTF-16. */
function unmarkedUtf16([a, b, c, d]: Buffer): string | undefined {
  if (a && b === 0 && c && d === 0) return "utf-16le";
  return a === 0 && b && c === 0 && d ? "utf-16be" : undefined;
}

export function charsetOf(contentType: string | undefined): string | undefined {
  return /;\s*charset\s*=\s*"?([^";\s]+)/i.exec(contentType ?? "")?.[1];
}
