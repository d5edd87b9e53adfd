const FAN_OUT = 4;
const FOLDER_SIZE = 50;

const fileOf = (index) => `part${Math.floor(index / FOLDER_SIZE)}/module${index}.ts`;

/** Returns a tree of `size` modules that all share the last leaf, as pairs of path and text. */
export function graphFiles(size) {
  return Array.from({ length: size }, (_, index) => [fileOf(index), moduleText(index, size)]);
}

/** Serves the modules of `graphFiles`, and returns the text of an app that imports the root module. */
export function serveGraph(sandbox, size) {
  for (const [file, text] of graphFiles(size)) sandbox.serve(`$A/graph/${file}`, text);
  return appOn(`$A/graph/${fileOf(0)}`);
}

export function appOn(root) {
  return `import { create0, Store0 } from "${root}";

const store = new Store0<string>();
store.add(create0("first"));
export const names: string[] = store.map((record) => record.value.toUpperCase());
`;
}

function moduleText(index, size) {
  const children = Array.from({ length: FAN_OUT }, (_, nth) => index * FAN_OUT + nth + 1);
  const imported = [...new Set([...children, size - 1])].filter((other) => other > index && other < size);
  return `${imported.map((other) => `import { create${other}, type Record${other} } from "../${fileOf(other)}";`).join("\n")}

export interface Record${index}<T> {
  readonly id: number;
  value: T;
  ${imported.map((other) => `part${other}?: Record${other}<T>;`).join("\n  ")}
}

/** Makes a record of kind ${index}. */
export function create${index}<T>(value: T, deep = false): Record${index}<T> {
  if (!deep) return { id: ${index}, value };
  return { id: ${index}, value, ${imported.map((other) => `part${other}: create${other}(value)`).join(", ")} };
}

export class Store${index}<T> {
  #records = new Map<number, Record${index}<T>>();

  add(record: Record${index}<T>): this {
    this.#records.set(record.id, record);
    return this;
  }

  map<U>(transform: (record: Record${index}<T>) => U): U[] {
    return [...this.#records.values()].map(transform);
  }
}
`;
}
