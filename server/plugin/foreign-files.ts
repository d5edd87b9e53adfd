import type ts from "typescript";
import { isDeclaration, mediaTypeOfName } from "../../shared/base/media-type.ts";
import { slashed } from "../../shared/files/paths.ts";
import type { ProjectResolver } from "./project-resolver.ts";

/**
 * Makes tsserver treat the modules that the plugin adds as libraries, to which a tsconfig's rules for the project's own
 * files do not apply.
 */
export function treatAsLibraries(host: ts.LanguageServiceHost, resolver: ProjectResolver): void {
  const resolveModules = host.resolveModuleNameLiterals!.bind(host);
  host.resolveModuleNameLiterals = (...parameters) =>
    resolveModules(...parameters).map((result) => {
      const { resolvedModule: found } = result;
      if (!found || !resolver.wasAdded(found.resolvedFileName)) return result;
      // A library is exempt from `rootDir` and `composite`. The reported extension only decides whether `allowJs`,
      // `jsx` or `resolveJsonModule` is required: the file is still parsed according to its name.
      const extension = isDeclaration(mediaTypeOfName(found.resolvedFileName)) ? found.extension : ".ts";
      return { resolvedModule: { ...found, extension, isExternalLibraryImport: true } };
    });

  // Provide a virtual package.json above the read-only copies of remote modules, to make them ES modules. Under
  // `"module": "nodenext"`, a file is treated as CommonJS unless a package.json above it has `"type": "module"`.
  const isManifest = (file: string) =>
    file.endsWith("/package.json") && file === `${slashed(resolver.workspace.sources.copies.folder)}/package.json`;
  const [fileExists, readFile] = [host.fileExists.bind(host), host.readFile.bind(host)];
  host.fileExists = (file) => isManifest(file) || fileExists(file);
  host.readFile = (file, encoding) => (isManifest(file) ? `{ "type": "module" }` : readFile(file, encoding));
}

/** Wraps a language service to refuse a rename that would edit a remote module or a package. */
export function withRenameGuard(service: ts.LanguageService, resolver: ProjectResolver): ts.LanguageService {
  return {
    ...service,
    getRenameInfo(file, position, preferences?: ts.UserPreferences) {
      const info = service.getRenameInfo(file, position, preferences ?? {});
      if (!info.canRename || !resolver.hasForeignFiles) return info;
      const files = info.fileToRename
        ? [info.fileToRename]
        : (service.findRenameLocations(file, position, false, false, preferences ?? {}) ?? []).map(
            ({ fileName }) => fileName,
          );
      return files.some((each) => resolver.isForeign(each))
        ? { canRename: false, localizedErrorMessage: "You cannot rename a symbol that is declared in a remote module." }
        : info;
    },
  };
}
