import path from "node:path";
import { memo } from "../base/memo.ts";
import { isInside } from "./paths.ts";
import { realPath } from "./read.ts";

export interface Move {
  from: string;
  to: string;
}

/** Files and folders that are about to move. A path that reaches one of them through a symbolic link moves too. */
export class Moves {
  readonly targets: string[];
  readonly #real: Move[];
  readonly #realFolders = new Map<string, string>();

  constructor(private readonly moves: Move[]) {
    this.targets = moves.map(({ to }) => to);
    this.#real = moves.map(({ from, to }) => ({ from: this.#inRealFolder(from), to: this.#inRealFolder(to) }));
  }

  /** Returns the path that a file will have after the moves. */
  apply(file: string): string {
    return this.#follow(file, "from", "to");
  }

  /** The inverse of `apply`. Returns undefined if the file at this path moves away and nothing replaces it. */
  sourceOf(file: string): string | undefined {
    const source = this.#follow(file, "to", "from");
    return source === file && this.apply(file) !== file ? undefined : source;
  }

  #follow(file: string, start: keyof Move, end: keyof Move): string {
    const through = (moves: Move[], known: string) => {
      // If both a folder and a file inside it move, the file's own move takes precedence.
      const [move] = moves
        .filter((each) => isInside(each[start], known))
        .sort((a, b) => b[start].length - a[start].length);
      return move && move[end] + known.slice(move[start].length);
    };
    const direct = through(this.moves, file);
    if (direct) return direct;
    const real = this.#inRealFolder(file);
    const moved = through(this.#real, real);
    if (!moved) return file;
    // Keep the path through the symbolic link if that path still reaches the moved file.
    const linked = path.join(path.dirname(file), path.relative(path.dirname(real), moved));
    return this.#inRealFolder(linked) === moved ? linked : moved;
  }

  #inRealFolder(file: string): string {
    const folder = path.dirname(file);
    if (folder === file) return file;
    // A folder that does not exist yet has no real path of its own, but its parent may.
    const real = memo(this.#realFolders, folder, () => realPath(this.#inRealFolder(folder)));
    return path.join(real, path.basename(file));
  }
}
