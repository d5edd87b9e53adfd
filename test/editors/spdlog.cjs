// Stands in for VS Code's native logger, which would have to be compiled. Without one, every log stays empty.
const fs = require("node:fs");
const path = require("node:path");

exports.setFlushOn = () => {};

exports.createAsyncRotatingLogger = async (_name, file) => {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  let isRaw = false;
  const writer = (level) => (message) => {
    const time = new Date().toISOString().replace("T", " ").slice(0, -1);
    fs.appendFileSync(file, isRaw ? message : `${time} [${level}] ${message}\n`);
  };
  return {
    ...Object.fromEntries(["trace", "debug", "info", "error", "critical"].map((level) => [level, writer(level)])),
    warn: writer("warning"),
    clearFormatters: () => (isRaw = true),
    setLevel() {},
    setPattern() {},
    flush() {},
    drop() {},
  };
};
