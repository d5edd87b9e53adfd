import assert from "node:assert/strict";

/** A relative path that Windows takes, that has no second Unicode form on macOS, and that stays in its folder. */
export function assertPortable(segments) {
  assert(segments.join("/").length <= 160, `${segments.join("/")} is too long`);
  for (const segment of segments) {
    assert.match(segment, /^[!-~]+$/);
    assert.doesNotMatch(segment, /[<>:"/\\|?*]|\.$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i);
  }
}
