const list = (...items) => [items.length, ...items.flat()];
const name = (text) => list(...Buffer.from(text));
const section = (id, ...items) => [id, ...list(...list(...items))];
const [I32, I64] = [0x7f, 0x7e];

/**
 * A module that imports `twice(i32): i32` from `specifier`. It exports `addTwice(a, b)`, which is `twice(a + b)`,
 * `big(): i64`, which is 7, also as `delete`, the global `answer`, which is 42, and `memory`.
 */
export function wasmImporting(specifier) {
  return Buffer.from([
    ...[0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    ...section(1, [0x60, ...list(I32), ...list(I32)], [0x60, ...list(I32, I32), ...list(I32)], [0x60, 0, ...list(I64)]),
    ...section(2, [...name(specifier), ...name("twice"), 0, 0]),
    ...section(3, 1, 2),
    ...section(5, [0, 1]),
    ...section(6, [I32, 0, 0x41, 42, 0x0b]),
    ...section(
      7,
      [...name("addTwice"), 0, 1],
      [...name("big"), 0, 2],
      [...name("delete"), 0, 2],
      [...name("answer"), 3, 0],
      [...name("memory"), 2, 0],
    ),
    ...section(10, list(0, 0x20, 0, 0x20, 1, 0x6a, 0x10, 0, 0x0b), list(0, 0x42, 7, 0x0b)),
  ]);
}
