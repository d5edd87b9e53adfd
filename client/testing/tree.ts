import path from "node:path";
import { type TestController, type TestItem, type TestItemCollection, Uri, workspace } from "vscode";
import { type Test, TEST_FILES, TESTS } from "../../shared/protocol/lsp-extensions.ts";
import type { Server } from "../server.ts";

/** The items of the Testing view: files, their tests, and the tests' steps. The server finds all of them. */
export class TestTree {
  readonly #names = new WeakMap<TestItem, string[]>();

  constructor(
    private readonly controller: TestController,
    private readonly server: Server,
  ) {}

  /** The path of names from the top-level test down to this item. The list is empty for a file's item. */
  namesOf(item: TestItem): string[] {
    return this.#names.get(item) ?? [];
  }

  async findFiles(): Promise<void> {
    const uris = await (await this.server.settledClient())?.sendRequest<string[]>(TEST_FILES, {});
    const files = new Set(uris?.map((uri) => this.#fileItem(Uri.parse(uri))));
    const isOpen = ({ id }: TestItem) => workspace.textDocuments.some(({ uri }) => uri.toString() === id);
    for (const [id, item] of this.controller.items)
      if (!files.has(item) && !isOpen(item)) this.controller.items.delete(id);
  }

  /**
   * Updates a file's tests and returns the file's item. Returns undefined if the server is not running, or if the file
   * has no tests and is not in the view yet.
   */
  async read(uri: Uri): Promise<TestItem | undefined> {
    const client = await this.server.settledClient();
    const tests = (await client?.sendRequest<Test[]>(TESTS, { uri: uri.toString() })) ?? [];
    if (!client || (!tests.length && !this.controller.items.get(uri.toString()))) return undefined;
    const fill = (parent: TestItem, found: Test[]) => {
      const items = found.map(({ name, range, steps }) => {
        const item = this.itemAt(parent, [name]);
        item.range = client.protocol2CodeConverter.asRange(range);
        fill(item, steps);
        return item;
      });
      parent.children.replace([...new Set(items)]);
    };
    const file = this.#fileItem(uri);
    fill(file, tests);
    return file;
  }

  /**
   * Returns the item at this path of names, and creates it if it is missing, because some tests' names are known only
   * after the tests have run.
   */
  itemAt(parent: TestItem, names: string[]): TestItem {
    return names.reduce((outer, name) => {
      const item = this.#itemIn(outer.children, JSON.stringify(name), name, outer.uri!);
      this.#names.set(item, [...this.namesOf(outer), name]);
      return item;
    }, parent);
  }

  #fileItem(uri: Uri): TestItem {
    const item = this.#itemIn(this.controller.items, uri.toString(), path.basename(uri.fsPath), uri);
    const folder = path.dirname(workspace.asRelativePath(uri));
    return Object.assign(item, {
      description: folder === "." ? undefined : folder,
      sortText: uri.path,
      canResolveChildren: true,
    });
  }

  #itemIn(items: TestItemCollection, id: string, label: string, uri: Uri): TestItem {
    if (!items.get(id)) items.add(this.controller.createTestItem(id, label, uri));
    return items.get(id)!;
  }
}
