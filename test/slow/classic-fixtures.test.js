// Every fixture on the classic engine. In this pass the real Deno also confirms the fixtures' markers.
import { FIXTURE_NAMES } from "../support/fixture/names.js";
import { describeFixtures } from "../support/fixture/suite.js";

describeFixtures(FIXTURE_NAMES, "classic", { asksDeno: true });
