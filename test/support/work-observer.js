// Preloaded into urlsense by `observe` in ../warm-starts.test.js, to show work that is not visible in responses. It
// logs one line for each file that is read, each write to the native engine, and each write to the editor.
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
// Wait one tick, because Node announces a child process before its pipes exist.
diagnosticsChannel.subscribe("child_process", ({ process: child }) =>
  process.nextTick(() => logCalls(child.stdin, "write", "engine")),
);
