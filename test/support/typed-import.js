import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { expectCodes } from "./observations.js";

export const MODULE = `export { answer } from "./answer.ts";\n`;
export const ANSWER = "export const answer: number = 42;\n";

/** Writes a main.ts whose one error, 2322, appears only if the types of two remote modules have been loaded. */
export function writeTypedImport(sandbox) {
  sandbox.serve("$A/mod.ts", MODULE);
  sandbox.serve("$A/answer.ts", ANSWER);
  sandbox.write("main.ts", `import { answer } from "$A/mod.ts";\nexport const text: string = answer;\n`);
}

export async function openTypedImport(sandbox, options) {
  writeTypedImport(sandbox);
  const editor = await sandbox.startEditor(options);
  editor.open("main.ts");
  await expectCodes(editor, "main.ts", [2322]);
  return editor;
}

/** Returns the path of the read-only copy that "go to definition" opens for `answer`. */
export async function answerFile(editor) {
  const [place] = await editor.ask("definition", "main.ts", "= ans|wer");
  assert(place, "There is no definition.");
  return fileURLToPath(place.targetUri ?? place.uri);
}

/** Checks that the engine still works: an edit must add an error, and undoing the edit must remove it. */
export async function expectLiveTypes(editor) {
  const before = editor.text("main.ts");
  editor.change("main.ts", `${before}answer.absent;\n`);
  await expectCodes(editor, "main.ts", [2322, 2339]);
  editor.change("main.ts", before);
  await expectCodes(editor, "main.ts", [2322]);
}
