import path from "node:path";
import type { TSESTree } from "@typescript-eslint/types";
import { isFunction, nameOf, replacing, type Report, type Rules, type Source, spanOf, stringOf } from "./source.ts";

const BUTTON_TYPES = ["submit", "button", "reset"];
/** Matches text that means the same in a string literal and in JSX, which has entities but no backslash escapes. */
const PLAIN_TEXT = /^[^&"\\\p{C}\u2028\u2029]+$/u;

const isJsx = ({ type }: TSESTree.Node) => type === "JSXElement" || type === "JSXFragment";
const contentOf = (node: TSESTree.Node | null) =>
  node?.type === "JSXExpressionContainer" ? node.expression : undefined;
const attribute = ({ attributes }: TSESTree.JSXOpeningElement, name: string) =>
  attributes.find((each): each is TSESTree.JSXAttribute => each.type === "JSXAttribute" && each.name.name === name);

export const JSX_RULES: Rules = {
  *"jsx-boolean-value"(source) {
    for (const { name, value: at, end } of source.all("JSXAttribute")) {
      const [content, rest] = [contentOf(at), { start: name.range[1], end }];
      if (content?.type === "Literal" && content.value === true && !source.hasCommentIn(rest))
        yield {
          at: at!,
          message: "The value {true} is unnecessary: an attribute without a value is true.",
          fix: replacing("Remove the value", rest, ""),
        };
    }
  },
  *"jsx-button-has-type"(source) {
    const message = `Give the button a type: ${BUTTON_TYPES.join(", ")}. Without one it submits its form.`;
    for (const element of source.all("JSXOpeningElement")) {
      if (nameOf(element.name) !== "button") continue;
      const type = attribute(element, "type");
      const maySpreadOne = element.attributes.some((each) => each.type === "JSXSpreadAttribute");
      if (type ? !type.value : !maySpreadOne) yield { at: type ?? element.name, message };
      const content = type?.value && (contentOf(type.value) ?? type.value);
      const values =
        content?.type === "ConditionalExpression"
          ? [content.consequent, content.alternate]
          : content?.type === "Literal"
            ? [content]
            : [];
      for (const at of values) if (!BUTTON_TYPES.includes(nameOf(at, true) ?? "")) yield { at, message };
    }
  },
  *"jsx-curly-braces"(source) {
    const unwrap = (at: TSESTree.Node, text: string, written: string): Report => ({
      at,
      message: "This text needs no braces.",
      fix:
        PLAIN_TEXT.test(text) && !source.hasCommentIn(spanOf(at))
          ? replacing("Remove the braces", at, written)
          : undefined,
    });
    for (const { value: at } of source.all("JSXAttribute")) {
      const text = stringOf(contentOf(at));
      if (text !== undefined) yield unwrap(at!, text, `"${text}"`);
      const fix = at?.type === "JSXElement" && replacing("Add braces", at, `{${source.textOf(at)}}`);
      if (fix) yield { at, message: "An element that is an attribute's value goes in braces.", fix };
    }
    for (const { children } of source.all("JSXElement")) {
      for (const [index, at] of children.entries()) {
        const text = stringOf(contentOf(at));
        const breaksLine = (sibling?: TSESTree.Node) => sibling !== undefined && /[\r\n]/.test(source.textOf(sibling));
        if (text === undefined || /[{}<>]/.test(text) || breaksLine(children[index + 1])) continue;
        // JSX puts a space between two lines of text, but not between text and braces on the next line. So removing the
        // braces after a line of text would add a space to the output.
        const joins = breaksLine(children[index - 1]) && source.textOf(children[index - 1]!).trim() !== "";
        yield { ...unwrap(at, text, text), ...((joins || /^\s|\s$|^\/[/*]/.test(text)) && { fix: undefined }) };
      }
    }
  },
  *"jsx-key"(source) {
    for (const { elements } of source.all("ArrayExpression")) {
      const items = elements.flatMap((each) => (each?.type === "SpreadElement" ? each.argument : (each ?? [])));
      yield* withoutKeys(source, items);
    }
    for (const { callee, arguments: given } of source.all("CallExpression")) {
      if (callee.type !== "MemberExpression" || callee.computed) continue;
      const isFrom = nameOf(callee.object) === "Array" && nameOf(callee.property) === "from";
      const callback = isFrom ? given[1] : nameOf(callee.property) === "map" ? given[0] : undefined;
      if (isFunction(callback)) yield* withoutKeys(source, [callback.body]);
    }
  },
  *"jsx-no-children-prop"(source) {
    for (const at of source.all("JSXAttribute"))
      if (at.name.name === "children") yield { at, message: "Write children between the tags." };
  },
  *"jsx-no-comment-text-nodes"(source) {
    for (const at of source.all("JSXText"))
      if (/^\/[/*]/.test(at.value))
        yield { at, message: "This is rendered as text. Write a JSX comment as {/* … */}." };
  },
  *"jsx-no-unescaped-entities"(source) {
    for (const at of source.all("JSXText")) {
      const escaped = source.textOf(at).replaceAll(">", "&gt;").replaceAll("}", "&#125;");
      if (at.parent.type === "JSXElement" && escaped !== source.textOf(at))
        yield {
          at,
          message: "In JSX text, > and } are written as entities.",
          fix: replacing("Escape them", at, escaped),
        };
    }
  },
  *"jsx-no-useless-fragment"(source) {
    for (const at of source.all("JSXFragment")) {
      const holdsLittle = at.children.length < 2 && at.children.every(isJsx);
      if (holdsLittle || at.parent.type === "JSXElement") yield { at, message: "This fragment does nothing." };
    }
  },
  *"jsx-props-no-spread-multi"(source) {
    for (const { attributes } of source.all("JSXOpeningElement")) {
      const seen = new Set<string>();
      for (const at of attributes)
        if (at.type === "JSXSpreadAttribute" && seen.size === seen.add(source.textOf(at.argument)).size)
          yield { at, message: "The same props are spread twice." };
    }
  },
  *"fresh-handler-export"(source) {
    if (!foldersOf(source).includes("routes")) return;
    for (const { declaration } of source.all("ExportNamedDeclaration")) {
      const named = declaration?.type === "VariableDeclaration" ? declaration.declarations[0] : declaration;
      const at = named?.type === "VariableDeclarator" || named?.type === "FunctionDeclaration" ? named.id : undefined;
      if (at?.type === "Identifier" && at.name === "handlers")
        yield { at, message: "Fresh looks for an export called handler." };
    }
  },
  *"fresh-server-event-handlers"(source) {
    const folders = foldersOf(source);
    const isIsland = folders.slice(0, folders.indexOf("routes")).includes("islands") || folders.includes("(_islands)");
    if (!folders.includes("routes") || isIsland) return;
    for (const at of source.all("JSXAttribute")) {
      const [tag = "A", content] = [nameOf(at.parent.name), contentOf(at.value)];
      const isHandler = tag.includes("-") ? isFunction(content) : content && /^on/i.test(nameOf(at.name) ?? "");
      if (isHandler && tag === tag.toLowerCase())
        yield { at, message: "A route is rendered on the server, so this handler never runs. Move it into an island." };
    }
  },
};

function foldersOf({ job }: Source): string[] {
  return job.file.split(path.sep);
}

/**
 * Returns the nodes that an expression may evaluate to, or that a function's body may return. As in Deno, an expression
 * in parentheses is left out, together with everything inside it.
 */
function resultsOf(source: Source, node: TSESTree.Node | null): TSESTree.Node[] {
  const within = (...parts: (TSESTree.Node | null)[]) => parts.flatMap((part) => resultsOf(source, part));
  if (node && source.isInParentheses(node)) return [];
  switch (node?.type) {
    case "ConditionalExpression":
    case "IfStatement":
      return within(node.consequent, node.alternate);
    case "LogicalExpression":
    case "BinaryExpression":
      return within(node.left, node.right);
    case "BlockStatement":
      return within(...node.body);
    case "ReturnStatement":
      return within(node.argument);
    default:
      return node ? [node] : [];
  }
}

function* withoutKeys(source: Source, nodes: TSESTree.Node[]): Iterable<Report> {
  for (const node of nodes.flatMap((each) => resultsOf(source, each))) {
    if (node.type === "JSXFragment")
      yield { at: node.openingFragment, message: `An item of a list needs a key. Write <Fragment key="…">.` };
    else if (node.type === "JSXElement" && !attribute(node.openingElement, "key"))
      yield { at: node.openingElement, message: "An item of a list needs a key." };
  }
}
