// Every fixture on the native engine. slow/classic-fixtures.test.js runs them on the classic one.
import { FIXTURE_NAMES } from "./support/fixture/names.js";
import { describeFixtures } from "./support/fixture/suite.js";

describeFixtures(FIXTURE_NAMES, "native");
