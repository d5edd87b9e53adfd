export function amount(value, unit) {
  const digits = value < 10 ? 1 : 0;
  return `${value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits })} ${unit}`;
}

/** Formats a measurement. If there is a `target`, the text also says whether the target was met. */
export function judged(value, target, show = (ratio) => ratio.toFixed(2)) {
  if (target === undefined) return show(value);
  return `${show(value)} (at most ${show(target)}: ${value <= target ? "met" : "MISSED"})`;
}

/** Prints a Markdown table, whose first row is its heading. */
export function printTable(title, rows) {
  const widths = rows[0].map((_, column) => Math.max(3, ...rows.map((row) => row[column].length)));
  const line = (cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`;
  const rule = widths.map((width) => "-".repeat(width));
  console.log(`\n${title}\n\n${[rows[0], rule, ...rows.slice(1)].map(line).join("\n")}`);
}

/**
 * Prints each server's medians, and each engine's ratio to Deno's. A metric has either `targets`, which limit that
 * ratio, or `most`, which limits the value itself.
 */
export function printBesideDeno(title, metrics, results) {
  const servers = Object.keys(results);
  const engines = results.deno ? servers.filter((server) => server !== "deno") : [];
  printTable(title, [
    ["", ...servers, ...engines.map((engine) => `${engine} / deno`)],
    ...Object.entries(metrics)
      .filter(([metric]) => metric in results[servers[0]])
      .map(([metric, { label, unit, targets, most }]) => [
        label,
        ...servers.map((server) => amount(results[server][metric], unit)),
        ...engines.map((engine) =>
          most
            ? judged(results[engine][metric], most[engine])
            : judged(results[engine][metric] / results.deno[metric], targets[engine]),
        ),
      ]),
  ]);
}
