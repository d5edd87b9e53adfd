import { inTerminal } from "./terminal.js";

inTerminal("Helix", {
  program: "hx",
  configuration: [".config/helix/languages.toml", "## Helix"],
  keys: {
    // A search leaves the cursor at the end of what it finds, so the selection is then cut to its first letter.
    find: (text) => `<Escape>gg/\\b${text.replace("(", "\\(")}<Enter>s\\w<Enter>,`,
    open: (file) => `<Escape>:open ${file}<Enter>`,
    append: (text) => `<Escape>geo${text}`,
    save: "<Escape>:write<Enter>",
    hover: " k",
    definition: "gd",
    diagnostic: "",
    actions: " a",
    takeSpellingFix: "<Enter>",
    complete: "<C-x>",
  },
});
