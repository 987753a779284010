// Opt-in, because it fetches from the npm registry: npm test -- packages
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { packageVsix, TARGETS } from "../../scripts/lib/vsix.mjs";
import { output, ROOT, scratch } from "../support/machine";

describe("the VSIX files", () => {
  const MACHINES = { x64: 62, arm64: 183 };

  for (const target of Object.keys(TARGETS)) {
    it(`${target} has only its own koffi binary, and no sources`, () => {
      const folder = scratch();
      output("python3", "-m", "zipfile", "--extract", packageVsix(target, folder), `${folder}/unpacked`);
      const files = fs.readdirSync(`${folder}/unpacked`, { recursive: true });
      assert.deepEqual(
        files.filter((file) => /\.map$|^extension\/(src|test)/.test(file)),
        [],
      );

      const binaries = files
        .filter((file) => file.endsWith(".node"))
        .map((file) => fs.readFileSync(`${folder}/unpacked/${file}`));
      const [family, architecture] = target.split("-");
      assert.deepEqual(
        binaries.map((elf) => [elf.readUint16LE(18), elf.includes("libc.musl-")]),
        target === "universal" ? [] : [[MACHINES[architecture], family === "alpine"]],
      );
    });
  }
});

describe("npm install, outside the checkout,", function () {
  this.timeout(600_000);
  const npm = (cwd, ...args) => execFileSync("npm", ["--loglevel=error", ...args], { cwd, encoding: "utf8" }).trim();

  for (const [source, specify] of [
    ["the tarball", (folder) => `${folder}/${npm(ROOT, "pack", "--pack-destination", folder).split("\n").at(-1)}`],
    ["a git URL", () => `git+file://${ROOT}`],
  ]) {
    it(`gives a working command from ${source}`, () => {
      const folder = scratch();
      fs.writeFileSync(`${folder}/package.json`, "{}");
      npm(folder, "install", specify(folder));
      const capscope = (...args) => output(`${folder}/node_modules/.bin/capscope`, ...args);
      assert.equal(capscope("run", "--", "echo", "works"), "works");
      assert.ok(JSON.parse(capscope("file", "get", "-r", "--json", folder)).examined > 10);
      assert.deepEqual(JSON.parse(capscope("lint", "--json", `${folder}/package.json`)).findings, []);
    });
  }
});
