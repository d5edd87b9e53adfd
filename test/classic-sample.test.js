// A few fixtures on the classic engine, chosen to reach most of its features. slow/classic-fixtures.test.js runs all.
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
