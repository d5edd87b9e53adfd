/** The remote modules that the editors are tested on. */
export const MODULES = {
  "/shapes/mod.ts": `import { square } from "./math/square.ts";

export const circle = {
  area: (radius: number): number => Math.PI * square(radius),
  circumference: (radius: number): number => 2 * Math.PI * radius,
};
`,
  "/shapes/math/square.ts": "export const square = (side: number): number => side * side;\n",
};

export function serveModules(host) {
  for (const [path, text] of Object.entries(MODULES)) host.serve(path, text);
}
