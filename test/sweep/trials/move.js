import fs from "node:fs";
import path from "node:path";
import * as checks from "../checks/move.js";
import { isInside, resolveRelative } from "../project.js";
import { uriOf } from "../stage.js";
import { isRelative, isScript } from "../syntax.js";
import { answerOf } from "./ask.js";

const BARE_NAMES_FOLLOWED = 4;

/** Picks a move of the file or its folder. It stays in its package, whose import map and options it depends on. */
function chooseMove({ file, random, project }) {
  const folder = path.dirname(file);
  const from = folder !== project.root && random.oneIn(4) ? folder : file;
  const [parent, name] = [path.dirname(from), path.basename(from)];
  const files = project.files.filter((each) => isInside(from, each));
  const renamed = { from, to: path.join(parent, `moved_${name}`), files };
  if (random.oneIn(3) || files.some((each) => project.configurations.has(each))) return renamed;
  const others = project.swept
    .filter((each) => project.packageOf(each) === project.packageOf(from) && !isInside(from, each))
    .map((each) => path.join(path.dirname(each), name));
  const free = [...new Set(others)].filter((each) => !fs.existsSync(each));
  return { from, to: random.pick([...free, path.join(parent, "moved_here", name)]), files };
}

export async function move(trial) {
  const { stage, project, random } = trial;
  const { from, to, files } = chooseMove(trial);
  const moved = (file) => (isInside(from, file) ? to + file.slice(from.length) : file);
  const watched = [...new Set([...files.filter(isScript), ...files.flatMap((file) => project.importersOf(file))])];
  stage.show();
  const params = { files: [{ oldUri: uriOf(from), newUri: uriOf(to) }] };
  const { result, error } = await answerOf(stage.editor.request("workspace/willRenameFiles", params));

  /** Returns a change for each file in `list`, even an unedited one, so that a missed update is found too. */
  const withUnchanged = (changes, list, texts) =>
    list.map(
      (file) => changes.find((each) => each.file === file) ?? { file, before: texts.get(file), after: texts.get(file) },
    );
  let pairs;

  function check(changes) {
    const scripts = new Set([...watched, ...changes.map(({ file }) => file).filter(isScript)]);
    pairs = withUnchanged(changes, [...scripts], project.scripts)
      .flatMap(checks.pairSpecifiers)
      .map((pair) => ({ ...pair, target: project.targetOf(pair.was, pair.file) }));
    const configurations = withUnchanged(changes, [...project.configurations.keys()], project.configurations);
    return [
      ...checks.checkOnlyPaths(changes, moved),
      ...checks.checkStaysBare(pairs, moved),
      ...checks.checkConfigurations(configurations, moved),
    ];
  }

  /** Resolves every relative import on disk, and asks the server about a sample of the other imports. */
  async function checkMoved() {
    const followed = pairs
      .filter(({ is }) => isRelative(is))
      .map((pair) => ({ ...pair, newTarget: resolveRelative(pair.is, moved(pair.file)) }));
    const bare = pairs.filter(
      ({ was, is, target }) => !isRelative(is) && target && (was !== is || moved(target) !== target),
    );
    for (const pair of random.sample(new Map(bare.map((each) => [each.is, each])).values(), BARE_NAMES_FOLLOWED)) {
      followed.push({ ...pair, newTarget: (await stage.links(moved(pair.file))).get(pair.is) });
    }
    return checks.checkSameTargets(followed, moved);
  }

  const title = `Move ${path.relative(project.root, from)} to ${path.relative(project.root, to)}`;
  return [{ title, edit: result ?? {}, error, check, watched, move: { from, to, files, moved, checkMoved } }];
}
