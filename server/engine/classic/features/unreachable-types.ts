/**
 * A member that a class must implement may use a type that its package does not export. TypeScript's fix then imports
 * the type from a file inside the package, with a specifier that `isUnreachable` recognizes and that would not work.
 * But the type can be derived from the inherited member instead: `Parameters<Shape["measure"]>[0]`.
 */
import type TS from "typescript";
import { isUnreachable } from "../../../plugin/resolution.ts";
import { applyChanges, type Change } from "../../../text/text-changes.ts";
import type { Context } from "../context.ts";
import { ts } from "../typescript.ts";

const WRAPPER = "abstract class Members {";

/**
 * Rewrites the changes of a fix that adds missing members to the class at `offset`, so that they derive each unexported
 * type instead of importing it. Returns the changes as they are if any such type cannot be derived.
 */
export function withoutUnreachableTypes(
  context: Context,
  file: string,
  offset: number,
  changes: readonly TS.TextChange[],
): readonly TS.TextChange[] {
  const parse = (text: string) => ts.createSourceFile("inserted.ts", text, ts.ScriptTarget.Latest, true);
  const importsIn = (text: string) =>
    parse(text)
      .statements.filter(ts.isImportDeclaration)
      .filter(({ moduleSpecifier }) => isUnreachable(moduleSpecifier.getText()));
  const hidden = new Set(changes.flatMap(({ newText }) => importsIn(newText).flatMap((node) => identifiersIn(node))));
  const owner = classAt(context, file, offset);
  if (!hidden.size || !owner) return changes;

  let isComplete = true;
  const fixed = changes.map(({ span, newText }) => {
    const removals = importsIn(newText).map((node) => ({
      start: node.getStart(),
      end: lineEnd(newText, node.end),
      text: "",
    }));
    if (span.start < owner.members.pos) {
      const rest = applyChanges(newText, removals);
      return { span, newText: removals.length && !rest.trim() ? "" : rest };
    }
    const { members } = parse(`${WRAPPER}${newText}}`).statements[0] as TS.ClassDeclaration;
    const replacements = members.flatMap((member) =>
      annotationsOf(member).flatMap(({ type, derive }): Change[] => {
        if (!identifiersIn(type).some((name) => hidden.has(name))) return [];
        const isOverloaded = members.some(
          (other) => other !== member && other.name?.getText() === member.name?.getText(),
        );
        const inherited = isOverloaded ? undefined : inheritedType(context, owner, member);
        const text = inherited && derive(inherited);
        isComplete &&= text !== undefined;
        return [{ start: type.getStart() - WRAPPER.length, end: type.end - WRAPPER.length, text: text ?? "" }];
      }),
    );
    const result = applyChanges(newText, replacements);
    // An unexported type may also appear where it cannot be replaced, such as in a type parameter's constraint.
    const left = identifiersIn(parse(`${WRAPPER}${result}}`));
    isComplete &&= !left.some((name) => hidden.has(name));
    return { span, newText: result };
  });
  return isComplete ? fixed : changes;
}

/** Returns a member's type annotations, each with a function that derives that type from the whole member's type. */
function annotationsOf(member: TS.ClassElement): { type: TS.TypeNode; derive(whole: string): string | undefined }[] {
  if (ts.isPropertyDeclaration(member) || ts.isGetAccessor(member))
    return member.type ? [{ type: member.type, derive: (whole) => whole }] : [];
  if (!ts.isMethodDeclaration(member) || member.typeParameters) return [];
  const callable = (whole: string) => (member.questionToken ? `NonNullable<${whole}>` : whole);
  const parameters = member.parameters.flatMap(({ type, dotDotDotToken }, index) => {
    const derive = (whole: string) => `Parameters<${callable(whole)}>[${index}]${dotDotDotToken ? "[]" : ""}`;
    return type ? [{ type, derive }] : [];
  });
  const result = member.type
    ? [{ type: member.type, derive: (whole: string) => `ReturnType<${callable(whole)}>` }]
    : [];
  return [...parameters, ...result];
}

/**
 * Returns a type such as `Shape["measure"]`, if the class `owner` extends or implements a type (`Shape`) that has a
 * public member with the name of `member`.
 */
function inheritedType(context: Context, owner: TS.ClassLikeDeclaration, member: TS.ClassElement): string | undefined {
  const checker = context.language.getProgram()!.getTypeChecker();
  const { name } = member;
  if (!name || !ts.isIdentifier(name) || ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Protected)
    return undefined;
  const base = owner.heritageClauses
    ?.flatMap(({ types }) => types)
    .filter(({ expression }) => ts.isIdentifier(expression) || ts.isPropertyAccessExpression(expression))
    .find((type) => checker.getTypeAtLocation(type).getProperty(name.text));
  return base && `${base.getText()}["${name.text}"]`;
}

function classAt(context: Context, file: string, offset: number): TS.ClassLikeDeclaration | undefined {
  let found: TS.ClassLikeDeclaration | undefined;
  const visit = (node: TS.Node) => {
    if (offset < node.pos || node.end <= offset) return;
    if (ts.isClassLike(node)) found = node;
    node.forEachChild(visit);
  };
  visit(context.language.getProgram()!.getSourceFile(file)!);
  return found;
}

function identifiersIn(root: TS.Node): string[] {
  const names: string[] = [];
  const visit = (node: TS.Node) => {
    const isOwnName = ts.isClassElement(node.parent ?? root) || ts.isParameter(node.parent ?? root);
    if (ts.isIdentifier(node) && !isOwnName) names.push(node.text);
    node.forEachChild(visit);
  };
  visit(root);
  return names;
}

function lineEnd(text: string, offset: number): number {
  return offset + /^\r?\n?/.exec(text.slice(offset))![0].length;
}
