// Wine 10, in a Debian root of its own, since the machine's Debian may have only an older one.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { download, installedOnce, retrying, SCRATCH, systemProgram } from "../support/tools.js";

const DEBIAN_RELEASE = "trixie";
const ROOT = path.join(SCRATCH, "windows", DEBIAN_RELEASE);
const PREFIX = "/wine";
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
  for (const file of ["etc/resolv.conf", "etc/hosts"]) fs.writeFileSync(path.join(ROOT, file), fs.readFileSync(`/${file}`));
  if (!fs.existsSync(DRIVE_C) && (await inWine(["wineboot", "--init"])) !== 0) throw new Error("Wine did not start.");
}

/** Runs a Windows program in a folder below `C:\`, shows what it prints, and returns its exit status. */
export async function inWine(command, { folder, env } = {}) {
  // Windows' Node cannot write to a Unix pipe.
  const log = path.join(SCRATCH, "windows", "output.log");
  const [output, input] = [fs.openSync(log, "w"), fs.openSync(log, "r")];
  const echo = () => process.stdout.write(fs.readFileSync(input));
  const script = `cd "$1" && shift && wine "$@"; status=$?; wineserver --kill; wineserver --wait; exit $status`;
  const inside = ["sh", "-c", script, "sh", folder ? `${PREFIX}/drive_c/${folder}` : "/", ...command];
  const child = spawn("unshare", ["--mount", "--pid", "--kill-child", "sh", "-c", ENTER, "sh", ROOT, ...inside], {
    stdio: ["ignore", output, output],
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
  const timer = setInterval(echo, ECHO_MS);
  try {
    const [status] = await once(child, "exit");
    return status ?? 1;
  } finally {
    clearInterval(timer);
    echo();
    for (const descriptor of [output, input]) fs.closeSync(descriptor);
  }
}
