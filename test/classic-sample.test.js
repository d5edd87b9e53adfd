// Runs a few fixtures that cover most of the classic engine's features. slow/classic-fixtures.test.js runs them all.
import { describeFixtures } from "./support/fixture/suite.js";

describeFixtures(
  [
    "documents/just-typed",
    "editing/code-actions",
    "editing/navigation",
    "editing/rename",
    "editing/structure",
    "pages/inline-scripts",
    "types/header",
    "urls/redirects",
  ],
  "classic",
);
