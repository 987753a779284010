// The callers that people ask about most.
import { CapSet } from "../cap-set";
import type { Kernel } from "../kernel";
import { type Caller, simpleCaller } from "./caller";

/** What Docker gives a container. containerd gives a Kubernetes pod the same. */
export const DOCKER_DEFAULT = CapSet.of(
  "CHOWN",
  "DAC_OVERRIDE",
  "FOWNER",
  "FSETID",
  "KILL",
  "SETGID",
  "SETUID",
  "SETPCAP",
  "NET_BIND_SERVICE",
  "NET_RAW",
  "SYS_CHROOT",
  "MKNOD",
  "AUDIT_WRITE",
  "SETFCAP",
);

/** What Podman gives a container. */
export const PODMAN_DEFAULT = DOCKER_DEFAULT.drop("NET_RAW", "MKNOD", "AUDIT_WRITE");

const ORDINARY_USER = 1000;

/** The runtime as it executes a container's first program. It holds the container's set whoever the user is. */
export const containerCaller = (uid: number, capabilities: CapSet, noNewPrivs = false): Caller =>
  simpleCaller({ uid, bounding: capabilities, permitted: capabilities, noNewPrivs });

export const PRESETS = {
  user: {
    label: "An ordinary user",
    caller: ({ all }) => simpleCaller({ uid: ORDINARY_USER, bounding: all }),
  },
  root: { label: "Root", caller: ({ all }) => simpleCaller({ uid: 0, bounding: all }) },
  docker: { label: "Docker's default", caller: () => containerCaller(0, DOCKER_DEFAULT) },
  "docker-drop-all": { label: "Docker with --cap-drop ALL", caller: () => containerCaller(0, CapSet.empty) },
  "kubernetes-restricted": {
    label: "A restricted Kubernetes pod",
    caller: () => containerCaller(ORDINARY_USER, CapSet.empty, true),
  },
} as const satisfies Record<string, { label: string; caller: (kernel: Kernel) => Caller }>;

export type PresetName = keyof typeof PRESETS;
export const PRESET_NAMES = Object.keys(PRESETS) as PresetName[];
