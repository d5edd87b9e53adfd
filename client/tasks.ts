import path from "node:path";
import {
  CustomExecution,
  type Disposable,
  EventEmitter,
  ProcessExecution,
  Task,
  type TaskDefinition,
  TaskGroup,
  tasks,
  Uri,
  workspace,
} from "vscode";
import { type Task as DenoTask, TASKS } from "../shared/protocol/lsp-extensions.ts";
import type { Server } from "./server.ts";

const TYPE = "deno-task";
const GROUPS = new Map([
  ["build", TaskGroup.Build],
  ["test", TaskGroup.Test],
]);

/**
 * Provides the tasks of each `deno.json`. No trust check is needed here, because VS Code runs no task in an untrusted
 * workspace.
 */
export function registerTaskProvider(server: Server): Disposable {
  const all = async () => (await (await server.settledClient())?.sendRequest<DenoTask[]>(TASKS, {})) ?? [];
  return tasks.registerTaskProvider(TYPE, {
    provideTasks: async () => (await all()).flatMap((task) => toTask(task) ?? []),
    async resolveTask({ definition, scope }) {
      if (typeof scope !== "object") return undefined;
      const cwd = path.resolve(scope.uri.fsPath, String(definition.folder ?? "."));
      const found = (await all()).find((task) => task.name === definition.task && !path.relative(task.cwd, cwd));
      return found && toTask(found, definition);
    },
  });
}

function toTask({ name, description, cwd, run }: DenoTask, given?: TaskDefinition): Task | undefined {
  const scope = workspace.getWorkspaceFolder(Uri.file(cwd));
  if (!scope) return undefined;
  const folder = path.relative(scope.uri.fsPath, cwd).replaceAll(path.sep, "/");
  const definition = given ?? { type: TYPE, task: name, ...(folder && { folder }) };
  const execution = Array.isArray(run)
    ? new ProcessExecution(run[0]!, run.slice(1), { cwd })
    : failingExecution(run.problem);
  const task = new Task(definition, scope, folder ? `${name} (${folder})` : name, "deno", execution, []);
  return Object.assign(task, { detail: description, group: GROUPS.get(name) });
}

/** An execution that prints the message in the task's terminal and then fails. */
function failingExecution(message: string): CustomExecution {
  return new CustomExecution(async () => {
    const [written, closed] = [new EventEmitter<string>(), new EventEmitter<number>()];
    const open = () => (written.fire(`${message}\r\n`), closed.fire(1));
    return { onDidWrite: written.event, onDidClose: closed.event, open, close: () => written.dispose() };
  });
}
