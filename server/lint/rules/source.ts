import { analyze, type Reference, type ScopeManager } from "@typescript-eslint/scope-manager";
import type { TSESTree } from "@typescript-eslint/types";
import { type Comment, parseSync, visitorKeys } from "oxc-parser";
import { extensionOf } from "../../../shared/base/media-type.ts";
import { memo } from "../../../shared/base/memo.ts";
import type { Span } from "../../../shared/base/span.ts";
import type { Fix, LintJob, LintResult } from "../finding.ts";

export type Node = TSESTree.Node & Span;
export type NodeOf<Type extends string> = Span &
  (TSESTree.Node extends infer Each
    ? Each extends { type: infer Own extends string }
      ? `${Own}` extends Type
        ? Each
        : never
      : never
    : never);

export interface Report {
  at: TSESTree.Node | Span;
  message: string;
  fix?: Fix;
}

export type Rules = Record<string, (source: Source) => Iterable<Report>>;

const FUNCTIONS = ["FunctionDeclaration", "FunctionExpression", "ArrowFunctionExpression"] as const;
export type FunctionNode = NodeOf<(typeof FUNCTIONS)[number]>;

/** A parsed file, with the queries that our own rules need. */
export class Source {
  readonly text: string;
  readonly program: NodeOf<"Program">;
  readonly comments: Comment[];
  readonly syntaxError: LintResult["syntaxError"];
  readonly #byType = new Map<string, Node[]>();
  #scopes: ScopeManager | undefined;
  #globals: Set<TSESTree.Node> | undefined;

  constructor(readonly job: LintJob) {
    this.text = job.text;
    const name = `module${extensionOf(job.mediaType)}`;
    const { program, comments, errors } = parseSync(name, job.text, {
      astType: "ts",
      range: true,
      preserveParens: false,
    });
    // oxc's types and typescript-eslint's describe the same tree, and the scope analysis uses typescript-eslint's.
    this.program = program as unknown as NodeOf<"Program">;
    this.comments = comments;
    const [error] = errors;
    this.syntaxError = error && { start: 0, end: 0, ...error.labels[0], message: error.message };
    this.#index();
  }

  all<Type extends `${TSESTree.AST_NODE_TYPES}`>(...types: Type[]): NodeOf<Type>[] {
    return types.flatMap((type) => this.#byType.get(type) ?? []) as NodeOf<Type>[];
  }

  get functions(): FunctionNode[] {
    return this.all(...FUNCTIONS);
  }

  get scopes(): ScopeManager {
    return (this.#scopes ??= analyze(this.program, { sourceType: "module", lib: [], jsxPragma: null }));
  }

  /** The references to names that the file does not declare. */
  get undeclared(): Reference[] {
    return this.scopes.globalScope!.through;
  }

  isGlobal(node: TSESTree.Node, name: string): boolean {
    if (node.type !== "Identifier" || node.name !== name) return false;
    return (this.#globals ??= new Set(this.undeclared.map(({ identifier }) => identifier))).has(node);
  }

  /** Whether the file's JSX uses a name implicitly, as the classic runtime uses `React`. */
  isUsedByJsx(name: string): boolean {
    const written = (pragma: RegExp) => this.comments.flatMap(({ value }) => pragma.exec(value)?.[1] ?? [])[0];
    const [factory, fragment] = [
      written(/@jsx\s+(\S+)/) ?? this.job.jsx?.factory,
      written(/@jsxFrag\s+(\S+)/) ?? this.job.jsx?.fragment,
    ].map((each) => each?.split(".")[0]);
    const hasFragments = this.#byType.has("JSXFragment");
    return (
      (name === factory && (hasFragments || this.#byType.has("JSXElement"))) || (name === fragment && hasFragments)
    );
  }

  /** Returns the innermost node that contains a span. */
  nodeAt({ start, end }: Span): Node {
    let node: Node = this.program;
    for (let inner; (inner = childrenOf(node).find((child) => child.start <= start && end <= child.end));) node = inner;
    return node;
  }

  textOf(node: TSESTree.Node): string {
    return this.text.slice(...node.range);
  }

  isInParentheses({ range: [start, end] }: TSESTree.Node): boolean {
    const before = (offset: number): number => {
      while (/\s/.test(this.text[offset - 1] ?? "")) offset--;
      const comment = this.comments.find((each) => each.end === offset);
      return comment ? before(comment.start) : offset;
    };
    return this.text[before(start) - 1] === "(" && /^\s*[)/]/.test(this.text.slice(end, end + 200));
  }

  hasCommentIn({ start, end }: Span): boolean {
    return this.comments.some((comment) => start <= comment.start && comment.end <= end);
  }

  #index(): void {
    const pending: Node[] = [this.program];
    for (let node; (node = pending.pop());) {
      memo(this.#byType, node.type, () => []).push(node);
      for (const child of childrenOf(node).reverse()) pending.push(Object.assign(child, { parent: node }));
    }
  }
}

function childrenOf(node: Node): Node[] {
  const fields = node as unknown as Record<string, Node | null | (Node | null)[]>;
  return visitorKeys[node.type]!.flatMap((key) => fields[key]).filter((child) => !!child);
}

export function spanOf(at: TSESTree.Node | Span): Span {
  return "range" in at ? { start: at.range[0], end: at.range[1] } : { start: at.start, end: at.end };
}

export function* ancestorsOf(node: TSESTree.Node): Generator<TSESTree.Node> {
  for (let outer = node.parent; outer; outer = outer.parent) yield outer;
}

export function isFunction(node: TSESTree.Node | undefined): node is FunctionNode {
  return FUNCTIONS.some((type) => node?.type === type);
}

export function functionAround(node: TSESTree.Node): FunctionNode | undefined {
  return [...ancestorsOf(node)].find(isFunction);
}

export function stringOf(node: TSESTree.Node | null | undefined): string | undefined {
  return node?.type === "Literal" && typeof node.value === "string" ? node.value : undefined;
}

/**
 * Returns the name of an identifier or a property key, such as the `b` of `a.b` or `a["b"]`. Returns undefined if the
 * name is computed at run time.
 */
export function nameOf(key: TSESTree.Node, isComputed = false): string | undefined {
  if (key.type === "TemplateLiteral") return key.expressions.length ? undefined : key.quasis[0]!.value.raw;
  return !isComputed && "name" in key && typeof key.name === "string" ? key.name : stringOf(key);
}

/** Creates a fix that replaces one node or span with `text`. */
export function replacing(title: string, at: TSESTree.Node | Span, text: string, isSafe = true): Fix {
  return { title, changes: [{ ...spanOf(at), text }], isSafe };
}
