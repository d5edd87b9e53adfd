// Checks on the form of a workspace edit. Every check returns a list of harms, as `{ check, file, detail }`.
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { applyEdits, editsByUri } from "../../support/text-edits.js";
import { isInside } from "../project.js";
import { spanOfRange } from "../text.js";

/** `versions` has the version of each open document, by URI. */
export function checkVersions(edit, versions) {
  const given = [
    ...Object.keys(edit.changes ?? {}).map((uri) => ({ uri })),
    ...(edit.documentChanges ?? []).flatMap(({ textDocument }) => textDocument ?? []),
  ];
  return given
    .filter(({ uri, version }) => versions.has(uri) && version !== versions.get(uri))
    .map(({ uri, version }) => ({
      check: "version",
      file: fileURLToPath(uri),
      detail: `The edit has version ${version}, and the document ${versions.get(uri)}.`,
    }));
}

/** Only the project's own files may change: no package, no cached module, nothing behind a link. */
export function checkTargets(edit, root) {
  const operations = (edit.documentChanges ?? []).filter(({ kind }) => kind);
  const isOwn = (file) => (fs.existsSync(file) ? isInside(root, fs.realpathSync(file)) : isOwn(path.dirname(file)));
  const foreign = [...editsByUri(edit).keys()].filter((uri) => !uri.startsWith("file:") || !isOwn(fileURLToPath(uri)));
  const harmful = operations.filter(({ kind, uri }) => kind !== "create" || fs.existsSync(fileURLToPath(uri)));
  return [
    ...foreign.map((uri) => `${uri} is not the project's.`),
    ...harmful.map(({ kind, uri, oldUri }) => `It would ${kind} the existing ${uri ?? oldUri}.`),
  ].map((detail) => ({ check: "target", detail }));
}

/** `textOf(file)` is a file's text before the edit, and empty for a new one. */
export function checkOverlaps(edit, textOf) {
  return [...editsByUri(edit)].flatMap(([uri, edits]) => {
    const file = fileURLToPath(uri);
    const text = textOf(file);
    const spans = edits.map(({ range }) => spanOfRange(text, range)).sort((one, other) => one.start - other.start);
    const overlaps = spans.some(({ start, end }, index) => end < start || start < spans[index - 1]?.end);
    return overlaps ? [{ check: "overlap", file, detail: "Two edits overlap." }] : [];
  });
}

/** What an edit without overlaps does, as `{ file, before, after }` for each file that changes. */
export function changesOf(edit, textOf) {
  return [...editsByUri(edit)].flatMap(([uri, edits]) => {
    const file = fileURLToPath(uri);
    const before = textOf(file);
    const after = applyEdits(before, edits);
    return after === before ? [] : [{ file, before, after }];
  });
}

/** An edit must not write a path into one of the private `folders`, whether absolute or relative. */
export function checkLeaks(changes, folders) {
  const marks = [
    ...folders.flatMap((folder) => [folder, `../${path.basename(folder)}/`]),
    ...["/derived-1/", "/remote/http", "/node_modules/", "/dist/types/node/"],
  ];
  return changes.flatMap(({ file, after }) =>
    marks
      .filter((mark) => after.includes(mark) && !changes.some((change) => change.before.includes(mark)))
      .map((mark) => ({ check: "leak", file, detail: `It writes ${mark}.` })),
  );
}

export function checkLineEnds(changes) {
  const kindsIn = (text) => [...new Set(text.match(/\r\n|\n|\r/g))];
  return changes.flatMap(({ file, before, after }) => {
    const known = kindsIn(before).length > 0 ? kindsIn(before) : kindsIn(after).slice(0, 1);
    const added = kindsIn(after).filter((kind) => !known.includes(kind));
    return added.map((kind) => ({ check: "line ends", file, detail: `It brings in ${JSON.stringify(kind)}.` }));
  });
}
