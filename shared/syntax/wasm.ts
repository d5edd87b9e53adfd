/** Reads the signatures of a WebAssembly module's exports, which Node's API does not provide. No code is run. */

const VALUE_TYPES = new Map([
  [0x7f, "number"],
  [0x7e, "bigint"],
  [0x7d, "number"],
  [0x7c, "number"],
]);
const SECTION = { type: 1, import: 2, function: 3, global: 6, export: 7 };
const KIND = { function: 0, table: 1, memory: 2, global: 3, tag: 4 };
/** Names that are valid for an export, but not for a declaration. */
const RESERVED = new Set(
  `arguments await break case catch class const continue debugger default delete do else enum eval export extends false
  finally for function if implements import in instanceof interface let new null package private protected public return
  static super switch this throw true try typeof var void while with yield`.split(/\s+/),
);

interface Signature {
  parameters: string[];
  results: string[];
}

class Reader {
  #at = 0;

  constructor(private readonly bytes: Buffer) {}

  get isDone(): boolean {
    return this.#at >= this.bytes.length;
  }

  byte(): number {
    return this.bytes.readUInt8(this.#at++);
  }

  number(): number {
    let value = 0;
    for (let scale = 1, byte = 0x80; byte & 0x80; scale *= 128) value += ((byte = this.byte()) & 0x7f) * scale;
    return value;
  }

  take(length: number): Buffer {
    if (!(this.#at + length <= this.bytes.length)) throw new RangeError("The module is cut short.");
    return this.bytes.subarray(this.#at, (this.#at += length));
  }

  name(): string {
    return this.take(this.number()).toString();
  }

  list<Item>(read: () => Item): Item[] {
    const items: Item[] = [];
    for (let left = this.number(); left > 0; left--) items.push(read());
    return items;
  }

  valueType(): string {
    const code = this.byte();
    if (code === 0x63 || code === 0x64) this.number();
    return VALUE_TYPES.get(code) ?? "unknown";
  }

  skipLimits(): void {
    const hasMaximum = this.byte() & 1;
    this.number();
    if (hasMaximum) this.number();
  }
}

/** Returns declarations for a module's exports, or undefined if the bytes are not valid WebAssembly. */
export function wasmDeclarations(bytes: Buffer): string | undefined {
  if (bytes.toString("latin1", 0, 4) !== "\0asm") return undefined;
  try {
    const lines = exportsOf(new Reader(bytes)).map(({ name, declare }, index) => {
      const isPlain = /^[A-Za-z_$][\w$]*$/.test(name);
      const local = isPlain && !RESERVED.has(name) ? name : `$export${index}`;
      return `declare ${declare(local)};\nexport { ${local} as ${isPlain ? name : JSON.stringify(name)} };\n`;
    });
    return `${lines.join("")}export {};\n`;
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

function exportsOf(module: Reader): { name: string; declare(local: string): string }[] {
  module.take(8);
  const sections = new Map<number, Reader>();
  while (!module.isDone) sections.set(module.byte(), new Reader(module.take(module.number())));
  const read = <Item>(id: number, item: (section: Reader) => Item): Item[] => {
    const section = sections.get(id);
    return section?.list(() => item(section)) ?? [];
  };
  const signatures = readSignatures(sections.get(SECTION.type));
  const imported = read(SECTION.import, readImport);
  const functions = [
    ...imported.flatMap(({ signature }) => signature ?? []),
    ...read(SECTION.function, (section) => section.number()),
  ];
  const globals = [...imported.flatMap(({ global }) => global ?? []), ...read(SECTION.global, readGlobal)];
  return read(SECTION.export, (section) => {
    const [name, kind, index] = [section.name(), section.byte(), section.number()];
    if (kind === KIND.function)
      return { name, declare: (local) => `function ${local}${describe(signatures[functions[index] ?? -1])}` };
    const type =
      kind === KIND.memory
        ? "WebAssembly.Memory"
        : kind === KIND.table
          ? "WebAssembly.Table"
          : kind === KIND.global
            ? globals[index]
            : undefined;
    return { name, declare: (local) => `const ${local}: ${type ?? "unknown"}` };
  });
}

/**
 * Reads the function signatures in the type section. It stops at the first other kind of type, such as a
 * garbage-collected struct. A function whose signature comes after that is declared with `unknown` types.
 */
function readSignatures(section: Reader | undefined): Signature[] {
  const signatures: Signature[] = [];
  for (let left = section?.number() ?? 0; section && left > 0 && section.byte() === 0x60; left--) {
    signatures.push({
      parameters: section.list(() => section.valueType()),
      results: section.list(() => section.valueType()),
    });
  }
  return signatures;
}

function readImport(section: Reader): { signature?: number; global?: string } {
  section.name();
  section.name();
  const kind = section.byte();
  if (kind === KIND.function) return { signature: section.number() };
  if (kind === KIND.tag) section.byte();
  const type = kind === KIND.table || kind === KIND.global ? section.valueType() : undefined;
  if (kind === KIND.table || kind === KIND.memory) section.skipLimits();
  else section.number();
  return kind === KIND.global ? { global: type } : {};
}

function readGlobal(section: Reader): string {
  const type = section.valueType();
  section.byte();
  const fixedOperands = new Map([
    [0x43, 4],
    [0x44, 8],
    [0xfd, 17],
    [0x6a, 0],
    [0x6b, 0],
    [0x6c, 0],
    [0x7c, 0],
    [0x7d, 0],
    [0x7e, 0],
  ]);
  for (let opcode = section.byte(); opcode !== 0x0b; opcode = section.byte()) {
    const length = fixedOperands.get(opcode);
    if (length === undefined) section.number();
    else section.take(length);
  }
  return type;
}

function describe(signature: Signature | undefined): string {
  if (!signature) return "(...parameters: unknown[]): unknown";
  const { parameters, results } = signature;
  const result = results.length > 1 ? `[${results.join(", ")}]` : (results[0] ?? "void");
  return `(${parameters.map((type, index) => `arg${index}: ${type}`).join(", ")}): ${result}`;
}
