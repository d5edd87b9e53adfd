import fc from "fast-check";
import { parseModuleUrl } from "../../shared/base/url.ts";

export const SEED = Number(process.env.TEST_SEED ?? 7);

/** The list is short, so that nearly identical URLs are generated often. */
const PIECES = [
  ...`a A b mod con NUL . .ts .TS .d.ts .js .json @1.0 ^ %5E | %7C : * ' " ~ %20 %2f %2F % é É [ ] { + = , ; $ & \``.split(
    " ",
  ),
  ...["node_modules", "x".repeat(29), "y".repeat(70)],
];
const segment = fc.array(fc.constantFrom(...PIECES), { maxLength: 3 }).map((pieces) => pieces.join(""));

/** A path with its query, which may be empty. */
export const target = fc
  .tuple(
    fc.array(segment, { maxLength: 3 }),
    segment,
    fc.constantFrom("", ".ts", ".js"),
    fc.oneof(
      fc.constantFrom("", "", "?"),
      fc.constant(""),
      segment.map((text) => `?${text}`),
    ),
  )
  .map(([folders, name, extension, query]) => `/${[...folders, name].join("/")}${extension}${query}`);

const origin = fc.constantFrom(
  "https://a.test",
  "http://a.test",
  "https://a.test:8443",
  "https://a.test_8443",
  "https://[::1]",
  "https://é.test",
);

export const url = fc.tuple(origin, target).map((parts) => parseModuleUrl(parts.join("")));
