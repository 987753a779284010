// Large files in each dialect, for benchmarks. Capabilities are far denser in them than in real files.

/** `block(n)` gives the nth of the pieces that make up the file. Every tenth has a mistake in it. */
const sample = (path, head, block) => (lines) => {
  const blockLines = block(0, "NET_RAW").split("\n").length - 1;
  const blocks = Array.from({ length: Math.ceil(lines / blockLines) }, (_, n) =>
    block(n, n % 10 === 9 ? "NET_RWA" : "NET_RAW"),
  );
  return { path, text: head + blocks.join("") };
};
const asJson = (value) => `${JSON.stringify(value, null, 2)},\n`;
const shifted = (name) => (name === "NET_RAW" ? "CAP_NET_RAW" : "CAP_BPF");

const functions = (path, head, opening, one) =>
  sample(
    path,
    head,
    (n, name) => `// Whether the set allows step ${n}.
${opening(n)} {
  if (held == 0) {
    report("holds nothing", ${n});
    return false;
  }
  return (held & (${one} << ${shifted(name)})) != 0;
}

`,
  );

const steps = (n, name) => [
  `mkdir -p "/opt/app${n}/bin"`,
  `cp build/tool${n} "/opt/app${n}/bin/tool"`,
  `chown -R app:app "/opt/app${n}"`,
  `chmod 750 "/opt/app${n}/bin/tool"`,
  `setcap cap_${name.toLowerCase()}=ep "/opt/app${n}/bin/tool"`,
  `echo "installed ${n}" >> /var/log/install.log`,
];

/** Each takes a number of lines and gives `{ path, text }`, as `analyze` takes them. */
export const LARGE_FILES = {
  c: functions("large.c", "#include <linux/capability.h>\n", (n) => `static bool allows${n}(uint64_t held)`, "1"),
  go: functions("large.go", "package main\n", (n) => `func allows${n}(held uint64) bool`, "uint32(1)"),
  rust: functions("large.rs", "use libc::*;\n", (n) => `fn allows${n}(held: u64) -> bool`, "1u32"),
  typescript: functions("large.ts", "", (n) => `function allows${n}(held: number): boolean`, "1"),
  python: sample(
    "large.py",
    "import prctl\n",
    (n, name) => `def allows${n}(held):
    """Whether the set allows step ${n}."""
    if held == 0:
        report("holds nothing", ${n})
        return False
    return held & ${name === "NET_RAW" ? "(1 << prctl.CAP_NET_RAW)" : "prctl.CAP_BPF"}

`,
  ),

  systemd: sample(
    "large.service",
    "[Service]\nUser=app\n",
    (n, name) => `# Step ${n}.
Environment=STEP_${n}=on
ExecStartPre=/usr/bin/prepare --step ${n} \\
    --quiet
ReadWritePaths=/var/lib/app${n}
CapabilityBoundingSet=CAP_KILL CAP_${name}
AmbientCapabilities=CAP_KILL

`,
  ),

  kubernetes: sample(
    "large.yaml",
    "",
    (n, name) => `---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: app${n}
spec:
  template:
    spec:
      containers:
        - name: app
          image: app:${n}
          env:
            - name: STEP
              value: "${n}"
          securityContext:
            allowPrivilegeEscalation: false
            capabilities:
              drop: [ALL]
              add:
                - ${name}
`,
  ),
  compose: sample(
    "compose.yaml",
    "x-base: &base\n  restart: always\n  cap_drop: [ALL]\nservices:\n",
    (n, name) => `  app${n}:
    <<: *base
    image: app:${n}
    ports:
      - "${n}:80"
    environment:
      STEP: "${n}"
    cap_add:
      - ${name}

`,
  ),
  json(lines) {
    const { path, text } = sample("large.json", '{"apiVersion": "v1", "kind": "List", "items": [\n', (n, name) =>
      asJson({
        kind: "Pod",
        spec: { containers: [{ name: `app${n}`, securityContext: { capabilities: { add: [name] } } }] },
      }),
    )(lines);
    return { path, text: `${text.slice(0, -2)}]}\n` };
  },

  shell: sample(
    "large.sh",
    "#!/bin/sh\n",
    (n, name) => `# Step ${n}.\nif [ -f "$ROOT/${n}" ]; then\n  ${steps(n, name).join("\n  ")}\nfi\n\n`,
  ),
  dockerfile: sample(
    "Dockerfile",
    "FROM debian\n",
    (n, name) => `# Step ${n}.\nCOPY tool${n} build/\nRUN ${steps(n, name).join(" \\\n && ")}\n\n`,
  ),
  makefile: sample(
    "Makefile",
    "",
    (n, name) => `# Step ${n}.\ninstall${n}: tool${n}\n\t${steps(n, name).join("\n\t")}\n\n`,
  ),
};
