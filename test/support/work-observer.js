// Preloaded into urlsense by `observe` in ../warm-starts.test.js. It logs work that no answer shows, a line for each:
// the files that are read, what the native engine is sent, and what goes to the editor.
import diagnosticsChannel from "node:diagnostics_channel";
import fs from "node:fs";

function logCalls(object, method, kind) {
  const original = object[method];
  object[method] = function (subject, ...rest) {
    fs.appendFileSync(process.env.OBSERVER_LOG, `${JSON.stringify({ kind, text: String(subject) })}\n`);
    return original.call(this, subject, ...rest);
  };
}

logCalls(fs, "readFileSync", "read");
logCalls(process.stdout, "write", "output");
// A child process is announced before it has its pipes.
diagnosticsChannel.subscribe("child_process", ({ process: child }) =>
  process.nextTick(() => logCalls(child.stdin, "write", "engine")),
);
