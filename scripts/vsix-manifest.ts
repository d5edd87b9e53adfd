import client from "../client/package.json" with { type: "json" };
import root from "../package.json" with { type: "json" };
import { type Settings, SETTINGS } from "../shared/protocol/settings.ts";

/** The settings that can differ between workspace folders. The rest apply to a whole window, which has one server. */
const PER_FOLDER: string[] = [
  "importMap",
  "config",
  "enablePaths",
  "disablePaths",
  "lint",
  "typeAwareLint",
  "denoPath",
  "testArgs",
] satisfies (keyof Settings)[];

/** Returns `client/package.json` with the version and the settings added, since those are declared elsewhere. */
export function extensionManifest(): object {
  const settings = Object.entries(SETTINGS).map(([name, setting]) => ({ ...setting, name, key: `urlsense.${name}` }));
  const properties = settings.map(({ key, name, schema, description, default: value }) => [
    key,
    {
      ...schema,
      default: value,
      markdownDescription: description,
      scope: PER_FOLDER.includes(name) ? "resource" : "window",
    },
  ]);
  const restrictedConfigurations = settings.filter(({ restricted }) => restricted).map(({ key }) => key);
  return {
    ...client,
    version: root.version,
    capabilities: {
      ...client.capabilities,
      untrustedWorkspaces: { ...client.capabilities.untrustedWorkspaces, restrictedConfigurations },
    },
    contributes: {
      ...client.contributes,
      configuration: { title: "urlsense", properties: Object.fromEntries(properties) },
    },
  };
}
