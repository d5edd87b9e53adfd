/**
 * The advice at the end of a problem's message, which differs between the editor, the terminal and the compiler API.
 */
export interface Advice {
  download: string;
  allow(host: string): string;
}

export const IN_EDITOR: Advice = {
  download: "Download it with the quick fix.",
  allow: () => `Allow it with the quick fix, or add it to the "allowHosts" setting.`,
};

export const IN_TERMINAL: Advice = {
  download: `Download it with "urlsense cache".`,
  allow: (host) => `Pass --allow-import=${host} to allow it.`,
};

export const IN_LIBRARY: Advice = {
  download: `Download it with "urlsense cache", or call again without "cachedOnly".`,
  allow: () => `Add it to "allowHosts" in the call's settings.`,
};
