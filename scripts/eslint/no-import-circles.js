// An ESLint rule that forbids import cycles. The existing rules on npm ignore `import type`, but a cycle of type
// imports couples modules too.
import fs from "node:fs";
import path from "node:path";
import ts from "typescript";

const known = new Map();

function importsOf(file) {
  if (!known.has(file)) {
    const { importedFiles } = ts.preProcessFile(fs.readFileSync(file, "utf8"));
    const relative = importedFiles.map(({ fileName }) => fileName).filter((name) => /^\..*\.ts$/.test(name));
    known.set(file, relative.map((name) => path.resolve(file, "..", name)).filter(fs.existsSync));
  }
  return known.get(file);
}

/** Returns the shortest chain of imports from one file to another, or undefined if there is none. */
function chain(from, to) {
  const chains = new Map([[from, [from]]]);
  for (const [file, before] of chains)
    for (const next of importsOf(file)) if (!chains.has(next)) chains.set(next, [...before, next]);
  return chains.get(to);
}

export default {
  create(context) {
    const check = ({ source }) => {
      const target = /^\..*\.ts$/.test(source?.value ?? "") && path.resolve(context.filename, "..", source.value);
      const circle = target && fs.existsSync(target) && chain(target, context.filename);
      if (!circle) return;
      const names = circle.map((file) => path.relative(context.cwd, file)).join(" → ");
      context.report({ node: source, message: `This import creates a cycle: ${names}.` });
    };
    return { "ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration": check };
  },
};
