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
  "no link element of SVG": [`<svg><link xlink:href="//a/0.css"/></svg><link href="//a/1.css">`, ["//a/1.css"]],
  "no comments": [`<!-- <link href="//a/0.css"> --><script src="//a/1.js" integrity="x"></script>`, ["//a/1.js#"]],
  "noscript, template and a script's strings": [
    `<noscript><link href="//a/1.css"><script src="//a/0.js"></script></noscript>
    <template><div><link href="//a/2.css" integrity="x"></div></template>
    <script>if (a<b) document.write('<link href="//a/3.css">');</script>`,
    ["//a/1.css", "//a/2.css#", "//a/3.css"],
  ],
  "a template's placeholders": [`<link {% if a > "b" %}disabled{% endif %} href="//a/1.css">`, ["//a/1.css"]],
  "tags that a template's comment mentions": [
    `{# Put it in a <style>. #}<link href="//a/1.css">{{-- a <title> --}}<link href="//a/2.css">
    <%# <textarea> or <!-- %><script src="//a/3.js"></script>`,
    ["//a/3.js", "//a/1.css", "//a/2.css"],
  ],
  "a comparison in a placeholder": [
    `{% if a<b %}<link href="//a/1.css">{% endif %} @if($a<b) <script src="//a/2.js"></script> @endif`,
    ["//a/2.js", "//a/1.css"],
  ],
  "attributes that touch a placeholder": [
    `<link {% if a %}href="//a/1.css"{% endif %}><link href="//a/2.css" {% if b %}integrity="x"{% endif %}>
    <script src="//a/3.js"<% if c %>integrity="x"<% end %>></script>`,
    ["//a/3.js#", "//a/1.css", "//a/2.css#"],
  ],
  "an href in each branch": [
    `<link {% if a %} href="//a/1.css" {% elif b %}href='//a/2.css'{% else %} HREF=//a/3.css {% endif %} title=href>`,
    ["//a/1.css", "//a/2.css", "//a/3.css"],
  ],
  "a placeholder as a value": [
    `<script src="{% static "a.js" %}"></script><script src={{root}}b.js></script>`,
    [`{% static "a.js" %}`, "{{root}}b.js"],
  ],
};

for (const [name, [text, expected]] of Object.entries(CASES))
  test(`the URLs of a page's tags are found: ${name}`, () => assert.deepEqual(urlsIn(text), expected));

test("code that looks like a placeholder with a tag in it reaches TypeScript unchanged", () => {
  const code = "const text = `{{ a<b }} <link {{ c }}>`;";
  const { inlineModules } = parsePage(`<script type="module">${code}</script>`, "index.html");
  assert.deepEqual(
    inlineModules.map(({ text }) => text),
    [code],
  );
});
