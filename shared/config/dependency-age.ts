import { asStrings, isObject } from "../base/json.ts";

const MINUTE_MS = 60_000;
const DAY_MS = 24 * 60 * MINUTE_MS;
const DURATION = /^P(?=.)(?:(\d+)W)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?)?$/i;
const UNITS_MS = [7 * DAY_MS, DAY_MS, 60 * MINUTE_MS, MINUTE_MS, 1000];

/**
 * Returns the latest publication time at which a version is old enough to be chosen, by Deno's rules. `setting` is
 * `minimumDependencyAge` in `deno.json`, `npmrcDays` is `min-release-age` in `.npmrc`, and `name` is a package such as
 * `npm:zod`.
 */
export function newestAllowed(setting: unknown, npmrcDays: number | undefined, name: string): number {
  const { age, exclude } = isObject(setting) ? setting : { age: setting, exclude: [] };
  const covers = (entry: string) => (entry.endsWith("*") ? name.startsWith(entry.slice(0, -1)) : entry === name);
  if (asStrings(exclude).some(covers)) return Infinity;
  const before = (milliseconds: number) => (milliseconds ? Date.now() - milliseconds : Infinity);
  const text = typeof age === "string" || typeof age === "number" ? String(age) : "";
  if (age === false) return Infinity;
  if (/^\d+$/.test(text)) return before(Number(text) * MINUTE_MS);
  const parts = DURATION.exec(text)?.slice(1);
  if (parts) return before(parts.reduce((sum, part, index) => sum + Number(part ?? 0) * UNITS_MS[index]!, 0));
  return Date.parse(text) || before((npmrcDays ?? 1) * DAY_MS);
}
