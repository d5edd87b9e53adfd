// An ESLint rule that checks each relative import, including type imports, against the order in layers.js.
import path from "node:path";
import { LAYERS } from "../../layers.js";

const ROOT = path.resolve(import.meta.dirname, "../..");

/** Returns the index in LAYERS of the folder that contains a file, or -1. */
function layerOf(file) {
  const relative = path.relative(ROOT, file).replaceAll(path.sep, "/");
  return LAYERS.findIndex(([folder]) => relative.startsWith(`${folder}/`));
}

export default {
  create(context) {
    const own = layerOf(context.filename);
    if (own < 0) {
      const message = "This file is in no layer. Move it into a folder that layers.js lists, or add its folder there.";
      return { Program: () => context.report({ loc: { line: 1, column: 0 }, message }) };
    }
    const check = ({ source }) => {
      if (typeof source?.value !== "string" || !source.value.startsWith(".")) return;
      const imported = layerOf(path.resolve(context.filename, "..", source.value));
      if (imported <= own) return;
      const [[lower], [higher]] = [LAYERS[own], LAYERS[imported]];
      const message = `${lower}/ must not import ${higher}/, which comes after it in layers.js. Move the code that both need to a lower layer.`;
      context.report({ node: source, message });
    };
    return {
      "ImportDeclaration, ImportExpression, TSImportType, ExportNamedDeclaration, ExportAllDeclaration": check,
    };
  },
};
