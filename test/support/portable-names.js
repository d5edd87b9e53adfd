import assert from "node:assert/strict";

/** Asserts that a relative path is valid on Windows, has only one Unicode form on macOS, and stays in its folder. */
export function assertPortable(segments) {
  assert(segments.join("/").length <= 160, `${segments.join("/")} is too long`);
  for (const segment of segments) {
    assert.match(segment, /^[!-~]+$/);
    assert.doesNotMatch(segment, /[<>:"/\\|?*]|\.$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i);
  }
}
