import { asObject, isObject, type JsonObject } from "../../shared/base/json.ts";

/** TypeScript's `UserPreferences` and `FormatCodeSettings`, for each language. */
export type Preferences = Record<"typescript" | "javascript", JsonObject>;

/** VS Code's names for the settings, which other editors have taken over, with TypeScript's own. */
const NAMES: Record<string, string> = {
  "preferences.quoteStyle": "quotePreference",
  "preferences.useAliasesForRenames": "providePrefixAndSuffixTextForRename",
  "preferences.preferTypeOnlyAutoImports": "preferTypeOnlyAutoImports",
  "preferences.jsxAttributeCompletionStyle": "jsxAttributeCompletionStyle",
  "preferences.autoImportSpecifierExcludeRegexes": "autoImportSpecifierExcludeRegexes",
  "preferences.organizeImports.typeOrder": "organizeImportsTypeOrder",
  "suggest.autoImports": "includeCompletionsForModuleExports",
  "suggest.includeAutomaticOptionalChainCompletions": "includeAutomaticOptionalChainCompletions",
  "suggest.includeCompletionsForImportStatements": "includeCompletionsForImportStatements",
  "inlayHints.parameterNames.enabled": "includeInlayParameterNameHints",
  "inlayHints.parameterTypes.enabled": "includeInlayFunctionParameterTypeHints",
  "inlayHints.variableTypes.enabled": "includeInlayVariableTypeHints",
  "inlayHints.propertyDeclarationTypes.enabled": "includeInlayPropertyDeclarationTypeHints",
  "inlayHints.functionLikeReturnTypes.enabled": "includeInlayFunctionLikeReturnTypeHints",
  "inlayHints.enumMemberValues.enabled": "includeInlayEnumMemberValueHints",
  "referencesCodeLens.enabled": "urlsenseReferencesLens",
  "implementationsCodeLens.enabled": "urlsenseImplementationsLens",
  "hover.maximumLength": "maximumHoverLength",
};
const OPPOSITES: Record<string, string> = {
  "inlayHints.parameterNames.suppressWhenArgumentMatchesName": "includeInlayParameterNameHintsWhenArgumentMatchesName",
  "inlayHints.variableTypes.suppressWhenTypeMatchesName": "includeInlayVariableTypeHintsWhenTypeMatchesName",
};

const DEFAULTS: JsonObject = {
  includeCompletionsForModuleExports: true,
  includeCompletionsForImportStatements: true,
  includeCompletionsWithInsertText: true,
  includeAutomaticOptionalChainCompletions: true,
  allowIncompleteCompletions: true,
  useLabelDetailsInCompletionEntries: true,
  providePrefixAndSuffixTextForRename: true,
  allowTextChangesInNewFiles: true,
  allowRenameOfImportPath: false,
  // Full names are the ones that can be told apart; the specifier that is written is chosen above the seam.
  importModuleSpecifierEnding: "js",
};

/** For an editor that asks for hints and has no setting for them. */
const DEFAULT_HINTS: JsonObject = {
  includeInlayParameterNameHints: "literals",
  includeInlayFunctionParameterTypeHints: true,
  includeInlayVariableTypeHints: true,
  includeInlayFunctionLikeReturnTypeHints: true,
  includeInlayEnumMemberValueHints: true,
};
const ON_BY_DEFAULT =
  /^suggest\.|suppressWhen|useAliases|CommaDelimiter|SemicolonInFor|BinaryOperators|ControlFlowStatements|AnonymousFunctions|(Nonempty|Empty)Braces|indentSwitch/;

/** VS Code sends its defaults too, and a default in one section must not undo a choice in the other. */
function isChoice([key, value]: [string, unknown]): boolean {
  if (typeof value === "boolean") return value !== ON_BY_DEFAULT.test(key);
  return !["auto", "none", "shortest", "ignore", ""].includes(String(value));
}

/** Later sections win. Each may be nested, or have dotted keys. */
function readLanguage(sections: unknown[]): JsonObject {
  const given = sections.flatMap((section) => flatten(asObject(section), ""));
  const settings = new Map([...given, ...given.filter(isChoice)]);
  const preferences = { ...DEFAULTS, ...(!given.some(([key]) => /inlay/i.test(key)) && DEFAULT_HINTS) };
  for (const [key, value] of settings) {
    const name = NAMES[key] ?? /^format\.(semicolons|(?:insertSpace|placeOpenBrace|indentSwitch)\w+)$/.exec(key)?.[1];
    if (name) preferences[name] = value;
    else if (OPPOSITES[key]) preferences[OPPOSITES[key]] = !value;
    else if (/^(inlayHints|preferences)\.include(Inlay|Completions)\w+$/.test(key))
      preferences[key.replace(/.*\./, "")] = value;
  }
  const forms: JsonObject = { relative: "relative", "non-relative": "name" };
  return { ...preferences, urlsenseSpecifierForm: forms[String(settings.get("preferences.importModuleSpecifier"))] };
}

/** `shared` is VS Code's `js/ts` section, which stands for both languages. */
export function readPreferences(sections: {
  typescript?: unknown;
  javascript?: unknown;
  shared?: unknown;
}): Preferences {
  const typescript = readLanguage([sections.typescript, sections.shared]);
  const javascript = readLanguage([sections.javascript, sections.shared]);
  // An engine is told whenever the object is another one.
  return {
    typescript,
    javascript: JSON.stringify(javascript) === JSON.stringify(typescript) ? typescript : javascript,
  };
}

export const DEFAULT_PREFERENCES = readPreferences({});

function flatten(section: JsonObject, prefix: string): [string, unknown][] {
  return Object.entries(section).flatMap(([key, value]): [string, unknown][] =>
    isObject(value) ? flatten(value, `${prefix}${key}.`) : value === null ? [] : [[prefix + key, value]],
  );
}
