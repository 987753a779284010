// Runs a command of this checkout on Debian's 6.1 kernel, in a virtual machine with no network.
// The guest sees this machine's files read-only, so it has our Node and our programs, and can change nothing here.
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { findProgram, ROOT } from "./project.mjs";
import { cacheRoot } from "./server-install.mjs";

const MODULES = ["virtio_pci", "9pnet_virtio", "9p"];
const quote = (word) => `'${word.replaceAll("'", "'\\''")}'`;
const output = (program, args, options = {}) => execFileSync(program, args, { encoding: "utf8", ...options });

function requireProgram(name, debianPackage) {
  const found = findProgram(name);
  if (found) return found;
  throw new Error(`The virtual machine needs ${name}: apt-get install ${debianPackage}`);
}

/** Gives the cache folder that holds `vmlinuz` and the modules for 9p, fetching them first if need be. */
function installKernel(busybox) {
  const root = path.join(cacheRoot(), "linux-6.1");
  if (fs.existsSync(root)) return root;

  const pattern = "^linux-image-6\\.1\\.0-[0-9]+-amd64$";
  const names = output("apt-cache", ["search", "--names-only", pattern]).match(/^\S+/gm) ?? [];
  const name = names.sort(new Intl.Collator("en", { numeric: true }).compare).at(-1);
  if (!name) throw new Error("apt knows no 6.1 kernel. This needs Debian 12's package lists: apt-get update");

  console.error(`Fetching ${name} into ${root} (once; about 70 MB)`);
  fs.mkdirSync(cacheRoot(), { recursive: true });
  const work = fs.mkdtempSync(`${root}-`);
  try {
    output("apt-get", ["download", "-qq", name], { cwd: work });
    output("dpkg-deb", ["--extract", fs.readdirSync(work)[0], "."], { cwd: work });
    const release = name.replace("linux-image-", "");
    const modules = `${work}/lib/modules/${release}`;
    output(busybox, ["depmod", "-b", work, release]);
    const lines = fs.readFileSync(`${modules}/modules.dep`, "utf8").split("\n");
    const wanted = lines.filter((line) => MODULES.some((module) => line.includes(`/${module}.ko:`)));
    for (const file of ["modules.dep", ...wanted.join(" ").match(/[^\s:]+/g)]) {
      fs.cpSync(`${modules}/${file}`, `${work}/kept/lib/modules/${release}/${file}`);
    }
    fs.renameSync(`${work}/boot/vmlinuz-${release}`, `${work}/kept/vmlinuz`);
    fs.renameSync(`${work}/kept`, root);
  } finally {
    fs.rmSync(work, { recursive: true, force: true });
  }
  return root;
}

/** The guest's first process. Serial port 1 carries the command's output, and port 2 its exit status. */
function initScript(command, env) {
  const variables = { PATH: `${path.dirname(process.execPath)}:/usr/sbin:/usr/bin:/sbin:/bin`, HOME: "/tmp", ...env };
  const words = [...Object.entries(variables).map(([name, value]) => `${name}=${value}`), ...command];
  const main = `cd ${quote(ROOT)} && env -i ${words.map(quote).join(" ")} </dev/null 2>&1
    echo $? >/dev/ttyS2`;
  return `#!/busybox sh
    set -e
    /busybox mkdir -p /bin /host /checkout
    /busybox --install -s /bin
    modprobe -a ${MODULES.join(" ")}
    mount -t 9p -o ro,trans=virtio,version=9p2000.L,cache=loose,msize=512000 host /host
    mount --bind /host${quote(ROOT)} /checkout
    mount -t proc proc /host/proc
    mount -t sysfs sysfs /host/sys
    mount -t securityfs securityfs /host/sys/kernel/security
    mount -t devtmpfs dev /host/dev
    mkdir /host/dev/pts
    mount -t devpts devpts /host/dev/pts
    ln -s /proc/self/fd /host/dev/fd
    mount -t tmpfs tmp /host/tmp
    mount -t tmpfs -o mode=755 run /host/run
    mkdir -p /host${quote(ROOT)}
    mount --move /checkout /host${quote(ROOT)}
    cp /busybox /host/run/busybox
    ip link set lo up
    stty -F /host/dev/ttyS1 raw
    exec switch_root /host /bin/sh -c ${quote(`{ ${main}; } | cat >/dev/ttyS1; /run/busybox poweroff -f`)}
  `;
}

/**
 * Runs `command`, an array of words, as root in the checkout, and gives its exit status and its output, which holds
 * both stdout and stderr. With `isLive`, the output is shown as it comes instead. Only /tmp and /run can be written
 * to; both are tmpfs, which keeps file capabilities. `kernelArguments` go on the kernel's command line.
 */
export function runOnOldKernel(
  command,
  { env = {}, kernelArguments = [], isLive = false, timeoutMs = 1_800_000 } = {},
) {
  if (process.arch !== "x64") throw new Error("The guest runs this machine's programs, so it needs an x86-64 host.");
  const qemu = requireProgram("qemu-system-x86_64", "qemu-system-x86");
  const busybox = requireProgram("busybox", "busybox-static");
  const kernel = installKernel(busybox);

  const work = fs.mkdtempSync(path.join(os.tmpdir(), "capscope-qemu-"));
  try {
    const tree = `${work}/tree`;
    fs.cpSync(`${kernel}/lib`, `${tree}/lib`, { recursive: true });
    fs.copyFileSync(busybox, `${tree}/busybox`);
    fs.writeFileSync(`${tree}/init`, initScript(command, env), { mode: 0o755 });
    const input = fs.readdirSync(tree, { recursive: true }).sort().join("\n");
    output(busybox, ["cpio", "-o", "-H", "newc", "-F", `${work}/initrd`], { cwd: tree, input, stdio: "pipe" });

    const run = spawnSync(
      qemu,
      [
        ...["-nodefaults", "-display", "none", "-nic", "none", "-no-reboot", "-accel", "tcg", "-smp", "2", "-m", "2G"],
        ...["-kernel", `${kernel}/vmlinuz`, "-initrd", `${work}/initrd`],
        ...["-append", ["console=ttyS0", "quiet", "panic=-1", "mitigations=off", ...kernelArguments].join(" ")],
        ...["-virtfs", "local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap"],
        ...["-serial", `file:${work}/console`, "-serial", "stdio", "-serial", `file:${work}/status`],
      ],
      { encoding: "utf8", stdio: ["ignore", isLive ? 1 : "pipe", 2], maxBuffer: 1 << 30, timeout: timeoutMs },
    );
    if (run.error) throw run.error;
    const read = (name) => (fs.existsSync(`${work}/${name}`) ? fs.readFileSync(`${work}/${name}`, "utf8").trim() : "");
    if (read("status") === "") throw new Error(`The virtual machine ended before the command did.\n${read("console")}`);
    return { status: Number(read("status")), output: run.stdout ?? "" };
  } finally {
    fs.rmSync(work, { recursive: true, force: true });
  }
}
