import type { Comment } from "oxc-parser";
import type { Rules, Source } from "./source.ts";

const lineComments = ({ comments }: Source): Comment[] => comments.filter(({ type }) => type === "Line");

export const COMMENT_RULES: Rules = {
  *"ban-ts-comment"(source) {
    for (const at of lineComments(source)) {
      const directive = /^\/*\s*(@ts-(?:expect-error|ignore|nocheck))\s*$/.exec(at.value)?.[1];
      if (directive) yield { at, message: `Say why ${directive} is needed, on the same line.` };
    }
  },
  *"ban-untagged-todo"(source) {
    for (const at of lineComments(source))
      if (/^\s*todo/i.test(at.value) && !/todo\(\S+\)/i.test(at.value))
        yield { at, message: "Add an owner or a ticket in parentheses, as in TODO(@name) or TODO(#123)." };
  },
  *"no-invalid-triple-slash-reference"(source) {
    for (const at of lineComments(source))
      if (
        /^\/\s*<reference\s.*\/>/i.test(at.value) &&
        !/\s(path|types|lib|no-default-lib)\s*=\s*["'].*["']/i.test(at.value)
      )
        yield { at, message: `A reference needs path, types, lib or no-default-lib, with its value in quotes.` };
  },
  *"prefer-ascii"({ text }) {
    for (const { index, 0: letter } of text.matchAll(/(?<!^)\ufeff|[^\p{ASCII}\ufeff]/gu))
      yield { at: { start: index, end: index + letter.length }, message: "This character is not ASCII." };
  },
};
