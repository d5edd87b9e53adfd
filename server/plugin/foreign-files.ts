import type ts from "typescript";
import { isDeclaration, mediaTypeOfName } from "../../shared/base/media-type.ts";
import { slashed } from "../../shared/files/paths.ts";
import type { ProjectResolver } from "./project-resolver.ts";

/** Keeps a tsconfig's rules for its own files away from the modules that we bring in. */
export function treatAsLibraries(host: ts.LanguageServiceHost, resolver: ProjectResolver): void {
  const resolveModules = host.resolveModuleNameLiterals!.bind(host);
  host.resolveModuleNameLiterals = (...parameters) =>
    resolveModules(...parameters).map((result) => {
      const { resolvedModule: found } = result;
      if (!found || !resolver.wasBroughtIn(found.resolvedFileName)) return result;
      // A library is exempt from `rootDir` and `composite`. The extension only decides whether `allowJs`, `jsx` or
      // `resolveJsonModule` is needed: the file is parsed as its name says.
      const extension = isDeclaration(mediaTypeOfName(found.resolvedFileName)) ? found.extension : ".ts";
      return { resolvedModule: { ...found, extension, isExternalLibraryImport: true } };
    });

  // Under `"module": "nodenext"`, a file with no such manifest above it is taken for CommonJS.
  const isManifest = (file: string) =>
    file.endsWith("/package.json") && file === `${slashed(resolver.workspace.sources.copies.folder)}/package.json`;
  const [fileExists, readFile] = [host.fileExists.bind(host), host.readFile.bind(host)];
  host.fileExists = (file) => isManifest(file) || fileExists(file);
  host.readFile = (file, encoding) => (isManifest(file) ? `{ "type": "module" }` : readFile(file, encoding));
}

/** Refuses a rename that would edit somebody else's module. */
export function protectingForeignFiles(service: ts.LanguageService, resolver: ProjectResolver): ts.LanguageService {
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
        ? { canRename: false, localizedErrorMessage: "You cannot rename what a remote module declares." }
        : info;
    },
  };
}
