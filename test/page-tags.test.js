import assert from "node:assert/strict";
import { test } from "node:test";
import { parsePage } from "../shared/pages/page.ts";

/** Each URL of a page's scripts and links, followed by `#` if its element has an integrity hash. */
function urlsIn(text) {
  const { sources, links } = parsePage(text, "index.html");
  return [...sources, ...links].map(
    ({ start, end, hasIntegrity }) => text.slice(start, end) + (hasIntegrity ? "#" : ""),
  );
}

const CASES = {
  "a page with no script": [`<link rel=stylesheet href="//a/1.css">`, ["//a/1.css"]],
  "any quotes and case": [`<LINK HREF=//a/1.css><link href = '//a/2.css'>`, ["//a/1.css", "//a/2.css"]],
  "a > inside an attribute": [`<link media="(width > 9px)" href="//a/1.css" title=">" integrity="x">`, ["//a/1.css#"]],
  "no look-alike attributes": [`<link hreflang="//a/0.css" href="//a/1.css" title=" integrity=x">`, ["//a/1.css"]],
  "attributes that become href": [`<link data-href="//a/1.css"><link th:href="//a/2.css">`, ["//a/1.css", "//a/2.css"]],
  "conditional comments, PHP, srcdoc and a concatenated tag": [
    `<!--[if lt IE 9]><link href="//a/1.css"><![endif]--><?php echo '<link href="//a/2.css">'; ?>
    <iframe srcdoc='<link href="//a/3.css">'></iframe><script>write('<link href="//a/4.css" ' + rest)</script>`,
    ["//a/1.css", "//a/2.css", "//a/3.css", "//a/4.css"],
  ],
  "no comments": [`<!-- <link href="//a/0.css"> --><script src="//a/1.js" integrity="x"></script>`, ["//a/1.js#"]],
  "noscript, template and a script's strings": [
    `<noscript><link href="//a/1.css"><script src="//a/0.js"></script></noscript>
    <template><div><link href="//a/2.css" integrity="x"></div></template>
    <script>if (a<b) document.write('<link href="//a/3.css">');</script>`,
    ["//a/1.css", "//a/2.css#", "//a/3.css"],
  ],
  "a template's placeholders": [`<link {% if a > "b" %}disabled{% endif %} href="//a/1.css">`, ["//a/1.css"]],
};

for (const [name, [text, expected]] of Object.entries(CASES))
  test(`the URLs of a page's tags are found: ${name}`, () => assert.deepEqual(urlsIn(text), expected));
