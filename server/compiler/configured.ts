import { describeError } from "../../shared/base/problem.ts";
import { Downloader } from "../../shared/download/downloader.ts";
import { canonicalPath } from "../../shared/files/paths.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import type { UserCompiler } from "./user/compiler.ts";

/**
 * Manages the user's compilers from the `compilers` setting. The code that runs them is loaded only if there are any.
 */
export class ConfiguredCompilers {
  #compilers: UserCompiler[] = [];
  #key = "[]";

  /**
   * If `onCompiled` is given, a module is compiled in the background as soon as it is resolved, and its previous output
   * is used until the callback is called.
   */
  constructor(
    private readonly warn: (message: string) => void,
    private readonly onCompiled?: () => void,
  ) {}

  async configure(workspace: Workspace, downloader = () => new Downloader(workspace.sources)): Promise<void> {
    const { folders, settings, sources } = workspace;
    const roots = folders.length ? folders : [{ path: canonicalPath("."), settings }];
    // A user-level setting is repeated in every workspace folder, so keep only the first of equal entries.
    const listed = roots.flatMap(({ path, settings: own }) =>
      own.compilers.map((setting) => [JSON.stringify(setting), { setting, path }] as const),
    );
    const wanted = [...new Map(listed.toReversed()).values()].reverse();
    if (JSON.stringify(wanted) === this.#key && Boolean(sources.compilers) === wanted.length > 0) return;
    this.dispose();
    this.#key = JSON.stringify(wanted);
    sources.compilers = undefined;
    if (!wanted.length) return;
    const [{ UserCompiler }, { CompilerRegistry }] = await Promise.all([
      import("./user/compiler.ts"),
      import("./user/registry.ts"),
    ]);
    for (const { setting, path } of wanted) {
      try {
        this.#compilers.push(new UserCompiler(setting, path, this.warn));
      } catch (error) {
        this.warn(`An entry of the setting "compilers" is ignored. ${describeError(error)}`);
      }
    }
    sources.compilers = new CompilerRegistry(this.#compilers, workspace, downloader, {
      warn: this.warn,
      onCompiled: this.onCompiled,
      mayReadFiles: true,
    });
  }

  dispose(): void {
    for (const compiler of this.#compilers) void compiler.stop();
    this.#compilers = [];
  }
}
