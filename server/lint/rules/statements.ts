import { ancestorsOf, functionAround, isFunction, type Rules } from "./source.ts";

export const STATEMENT_RULES: Rules = {
  *"require-await"(source) {
    const waits = [
      ...source.all("AwaitExpression"),
      ...source.all("ForOfStatement").filter((loop) => loop.await),
      ...source.all("VariableDeclaration").filter(({ kind }) => kind === "await using"),
    ];
    const waiting = new Set(waits.map(functionAround));
    for (const node of source.functions) {
      const isEmpty = node.body.type === "BlockStatement" && !node.body.body.length;
      if (!node.async || node.generator || isEmpty || waiting.has(node)) continue;
      const { parent } = node;
      const isMethod = parent.type === "MethodDefinition" || (parent.type === "Property" && parent.method);
      const decorated = parent.type === "MethodDefinition" ? parent.decorators.at(-1)?.range[1] : undefined;
      const start = source.text.indexOf("async", isMethod ? (decorated ?? parent.range[0]) : node.start);
      const at = { start, end: start + "async".length };
      yield { at, message: `This function is async, but awaits nothing.` };
    }
  },
  *"no-await-in-sync-fn"(source) {
    for (const at of source.all("AwaitExpression"))
      if (functionAround(at)?.async === false) yield { at, message: "Only an async function can await." };
  },
  *"no-await-in-loop"(source) {
    for (const at of source.all("AwaitExpression")) {
      const outer = [...ancestorsOf(at)];
      const loop = outer.find((node) => isFunction(node) || /^(For|While|DoWhile)/.test(node.type));
      if (!loop || isFunction(loop) || (loop.type === "ForOfStatement" && loop.await)) continue;
      const runOnce = "right" in loop ? loop.right : "init" in loop ? loop.init : undefined;
      if (!runOnce || ![at, ...outer].includes(runOnce))
        yield { at, message: "Each iteration waits for the previous one. If they are independent, use Promise.all." };
    }
  },
  *"no-top-level-await"(source) {
    for (const at of [...source.all("AwaitExpression"), ...source.all("ForOfStatement").filter((loop) => loop.await)])
      if (!functionAround(at))
        yield { at, message: "Top-level await is not allowed. Move this into an async function." };
  },
  *"no-dupe-args"(source) {
    for (const at of source.functions) {
      const names = at.params.flatMap((parameter) => (parameter.type === "Identifier" ? [parameter.name] : []));
      if (new Set(names).size < names.length) yield { at, message: "Two parameters have the same name." };
    }
  },
  *"no-octal"(source) {
    for (const at of source.all("Literal"))
      if (/^0\d/.test(at.raw)) yield { at, message: "A number must not start with 0. An octal one starts with 0o." };
  },
  *"single-var-declarator"(source) {
    for (const at of source.all("VariableDeclaration"))
      if (at.declarations.length > 1 && ![...ancestorsOf(at)].some(({ type }) => type === "VariableDeclaration"))
        yield { at, message: "Give each variable a declaration of its own." };
  },
  *"no-boolean-literal-for-arguments"(source) {
    for (const at of source.all("CallExpression"))
      if (at.arguments.some((each) => each.type === "Literal" && typeof each.value === "boolean"))
        yield { at, message: "A bare true or false does not say what it is for. Give it a name." };
  },
};
