import { inTerminal } from "./terminal.js";

inTerminal("Emacs", {
  program: "emacs",
  args: ["--no-window-system", "--no-splash"],
  configuration: [".emacs.d/init.el", "## Emacs"],
  keys: {
    // Cancel with three Escapes, because Control-G would also interrupt an Emacs that is still starting.
    find: (text) => `<M-Escape><Escape><M-x>beginning-of-buffer<Enter><C-s>${text}<C-r><Enter><C-f>`,
    open: (file) => `<C-x>b${file}<Enter>`,
    append: (text) => `<M-x>end-of-buffer<Enter>${text}`,
    save: "<C-x><C-s>",
    hover: "",
    definition: "<M-.>",
    diagnostic: "",
    actions: "<M-x>eglot-code-actions<Enter><Tab><Tab>",
    takeSpellingFix: "<Enter>",
    complete: "<C-M-i>",
  },
});
