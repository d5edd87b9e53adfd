// Installs and runs Wine 10 in a separate Debian root, since the machine's Debian may have only an older Wine.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { download, installedOnce, retrying, SCRATCH, systemProgram } from "../support/tools.js";

const DEBIAN_RELEASE = "trixie";
const ROOT = path.join(SCRATCH, "windows", DEBIAN_RELEASE);
const PREFIX = "/wine";
const CRASH = "wineserver crashed";
const ATTEMPTS = 8;
const LONGEST_RUN_MS = 10 * 60_000;
const ECHO_MS = 500;
/** The mounts and processes belong to new namespaces, so none outlives the command. */
const ENTER = `root=$1; shift; mount -t proc proc "$root/proc" && mount --rbind /dev "$root/dev" && chroot "$root" "$@"`;

/** Where `C:\` is. */
export const DRIVE_C = path.join(ROOT, PREFIX, "drive_c");

export async function installWine() {
  if (process.platform !== "linux" || process.arch !== "x64" || process.getuid() !== 0)
    throw new Error("The Windows tests need Debian on x64, and root: they make a root with Wine in it, and enter it.");
  installedOnce(ROOT, () => {
    const debootstrap = systemProgram(["debootstrap"], "debootstrap");
    download("apt-get", ["update", "-qq"]);
    const sources = execFileSync("apt-get", ["indextargets", "--format", "$(REPO_URI)", "Label: Debian"]);
    const mirror = String(sources).split("\n")[0];
    retrying(() => {
      fs.rmSync(ROOT, { recursive: true, force: true });
      const args = ["--variant=minbase", "--include=wine,wine64", DEBIAN_RELEASE, ROOT, mirror];
      execFileSync(debootstrap, args, { stdio: ["ignore", "ignore", "inherit"] });
    });
  });
  for (const file of ["etc/resolv.conf", "etc/hosts"])
    fs.writeFileSync(path.join(ROOT, file), fs.readFileSync(`/${file}`));
  if (!fs.existsSync(DRIVE_C) && (await inWine(["wineboot", "--init"])) !== 0) throw new Error("Wine did not start.");
}

/**
 * Runs a Windows program in a folder below `C:\`, shows what it prints, and returns its exit status.
 * Wine's own server crashes now and then. That says nothing about the program, which is then run again.
 */
export async function inWine(command, options = {}) {
  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    const { status, hasWineCrashed } = await runOnce(command, options);
    if (!hasWineCrashed) return status;
    console.log(`Wine crashed in attempt ${attempt} of ${ATTEMPTS}.`);
  }
  return 1;
}

async function runOnce(command, { folder, env }) {
  // Send the output to a file, because Windows' Node cannot write to a Unix pipe.
  const log = path.join(SCRATCH, "windows", "output.log");
  const [output, input] = [fs.openSync(log, "w"), fs.openSync(log, "r")];
  let printed = "";
  const echo = () => {
    const bytes = fs.readFileSync(input);
    process.stdout.write(bytes);
    printed += bytes;
    // After Wine's server crashes, its programs would wait forever.
    if (printed.includes(CRASH)) stop();
  };
  const script = `cd "$1" && shift && wine "$@"; status=$?; wineserver --kill; wineserver --wait; exit $status`;
  const inside = ["sh", "-c", script, "sh", folder ? `${PREFIX}/drive_c/${folder}` : "/", ...command];
  const child = spawn("unshare", ["--mount", "--pid", "--kill-child", "sh", "-c", ENTER, "sh", ROOT, ...inside], {
    stdio: ["ignore", output, output],
    timeout: LONGEST_RUN_MS,
    killSignal: "SIGKILL",
    env: {
      PATH: "/usr/sbin:/usr/bin:/sbin:/bin",
      HOME: "/root",
      LANG: "C.UTF-8",
      XDG_RUNTIME_DIR: "/run",
      WINEPREFIX: PREFIX,
      WINEDEBUG: "-all",
      // Wine would otherwise offer to download Mono and Gecko.
      WINEDLLOVERRIDES: "mscoree,mshtml=",
      ...env,
    },
  });
  // Use SIGKILL, because unshare ignores gentler signals while it waits.
  const stop = () => child.kill("SIGKILL");
  const interrupt = () => process.exit(130);
  process.once("exit", stop).once("SIGINT", interrupt).once("SIGTERM", interrupt);
  const timer = setInterval(echo, ECHO_MS);
  try {
    const [status] = await once(child, "exit");
    echo();
    return { status: status ?? 1, hasWineCrashed: printed.includes(CRASH) };
  } finally {
    process.off("exit", stop).off("SIGINT", interrupt).off("SIGTERM", interrupt);
    clearInterval(timer);
    for (const descriptor of [output, input]) fs.closeSync(descriptor);
  }
}
