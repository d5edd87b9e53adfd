import { commentsOf, namesOf, parse } from "../syntax.js";

export const DIRECTIVE = /^\/[/*]\s*@(ts-types|deno-types|ts-ignore|ts-expect-error)\b/;

/** A file's imports and re-exports, each with the directive on the line above it, and its other directives. */
function read(file, text) {
  const directives = commentsOf(file, text).filter((comment) => DIRECTIVE.test(comment.text));
  const imports = parse(file, text)
    .source.statements.filter((statement) => statement.moduleSpecifier)
    .map((statement) => ({
      specifier: statement.moduleSpecifier.text,
      names: namesOf(statement).map((name) => name.text),
      comment: directives.find(({ end }) => /^[ \t]*\r?\n[ \t]*$/.test(text.slice(end, statement.getStart()))),
    }));
  return {
    imports: imports.map((each) => ({ ...each, directive: each.comment?.text.trim() })),
    loose: directives.filter((each) => !imports.some(({ comment }) => comment === each)).map(({ text }) => text.trim()),
  };
}

const sharesName = (one, other) => one.names.some((name) => other.names.includes(name));
const isSameImport = (one, other) => one.specifier === other.specifier || sharesName(one, other);

/** A directive must stay directly above its import, or be removed with it. */
export function checkDirectives(changes) {
  return changes.flatMap(({ file, before, after }) => {
    const [was, is] = [read(file, before), read(file, after)];
    const directed = was.imports.filter(({ directive }) => directive);
    return directed.flatMap((old) => {
      const { directive } = old;
      const below = is.imports.filter((each) => each.directive === directive);
      const owners = directed.filter((each) => each.directive === directive);
      const count = (list) => list.filter((each) => each === directive).length;
      const survives = is.imports.some((each) => (old.names.length > 0 ? sharesName : isSameImport)(old, each));
      const isParted =
        (survives && !below.some((each) => isSameImport(old, each))) ||
        below.some((each) => !owners.some((owner) => isSameImport(owner, each))) ||
        count(is.loose) > count(was.loose);
      const check = /-types/.test(DIRECTIVE.exec(directive)[1]) ? "types directive" : "directive";
      return isParted ? [{ check, file, detail: `${directive} is parted from "${old.specifier}".` }] : [];
    });
  });
}
