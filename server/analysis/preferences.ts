import { asObject, isObject, type JsonObject } from "../../shared/base/json.ts";

/** TypeScript's `UserPreferences` and `FormatCodeSettings`, for each language. */
export type Preferences = Record<"typescript" | "javascript", JsonObject>;

/** Maps VS Code's setting names, which other editors use too, to TypeScript's preference names. */
const PREFERENCE_NAMES: Record<string, string> = {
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
/** The settings whose TypeScript preference has the opposite meaning. */
const INVERTED_PREFERENCE_NAMES: Record<string, string> = {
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
  // Make TypeScript write file extensions in specifiers, because a path without one may match several files.
  // `ImportWriter` chooses the final specifier.
  importModuleSpecifierEnding: "js",
};

/** The inlay hints for an editor that requests hints but has no settings for them. */
const DEFAULT_HINTS: JsonObject = {
  includeInlayParameterNameHints: "literals",
  includeInlayFunctionParameterTypeHints: true,
  includeInlayVariableTypeHints: true,
  includeInlayFunctionLikeReturnTypeHints: true,
  includeInlayEnumMemberValueHints: true,
};
const ON_BY_DEFAULT =
  /^suggest\.|suppressWhen|useAliases|CommaDelimiter|SemicolonInFor|BinaryOperators|ControlFlowStatements|AnonymousFunctions|(Nonempty|Empty)Braces|indentSwitch/;

/**
 * Whether a setting differs from VS Code's default. VS Code sends default values too, and a default in one section of
 * the settings, such as `js/ts`, must not override the user's choice in another, such as `typescript`.
 */
function differsFromDefault([key, value]: [string, unknown]): boolean {
  if (typeof value === "boolean") return value !== ON_BY_DEFAULT.test(key);
  return !["auto", "none", "shortest", "ignore", ""].includes(String(value));
}

/**
 * Merges one language's settings. Later sections take precedence, except that a default value never overrides a changed
 * one. A section may be nested or have dotted keys.
 */
function readLanguage(sections: unknown[]): JsonObject {
  const given = sections.flatMap((section) => flatten(asObject(section), ""));
  const settings = new Map([...given, ...given.filter(differsFromDefault)]);
  const preferences = { ...DEFAULTS, ...(!given.some(([key]) => /inlay/i.test(key)) && DEFAULT_HINTS) };
  for (const [key, value] of settings) {
    const name =
      PREFERENCE_NAMES[key] ?? /^format\.(semicolons|(?:insertSpace|placeOpenBrace|indentSwitch)\w+)$/.exec(key)?.[1];
    if (name) preferences[name] = value;
    else if (INVERTED_PREFERENCE_NAMES[key]) preferences[INVERTED_PREFERENCE_NAMES[key]] = !value;
    else if (/^(inlayHints|preferences)\.include(Inlay|Completions)\w+$/.test(key))
      preferences[key.replace(/.*\./, "")] = value;
  }
  const forms: JsonObject = { relative: "relative", "non-relative": "name" };
  return { ...preferences, urlsenseSpecifierForm: forms[String(settings.get("preferences.importModuleSpecifier"))] };
}

/**
 * Converts the editor's settings to preferences. `shared` is VS Code's `js/ts` section, which applies to both
 * languages.
 */
export function readPreferences(sections: {
  typescript?: unknown;
  javascript?: unknown;
  shared?: unknown;
}): Preferences {
  const typescript = readLanguage([sections.typescript, sections.shared]);
  const javascript = readLanguage([sections.javascript, sections.shared]);
  // TypeScript 7 is reconfigured whenever it gets a different object, so equal preferences share one object.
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
