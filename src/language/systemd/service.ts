// What a service's settings add up to, and those that cannot give what they name.
import { CapSet } from "../../model/cap-set";
import { nameOf } from "../../model/capability";
import { simpleCaller } from "../../model/exec/caller";
import { CATALOG_KERNEL } from "../../model/kernel";
import { listNames } from "../../model/summary";
import { ordinaryUser, PLAIN_PROGRAM, ROOT, setsAfterExec, type User, userNamed } from "../main-process";
import { checkGrant, type Entry, isIn, noteEverything, removalOf, setOf } from "../names";
import { type Edit, fix, type Fix, insertion, replacement } from "../report";
import { type MergedSet, mergeSet, type Protection, PROTECTION_KEYS, protectionsOf } from "./sets";
import { endOf, type Section, type Unit, type UnitSetting } from "./unit";
import { isOn } from "./unit-file";

const [BOUNDING, AMBIENT] = ["CapabilityBoundingSet", "AmbientCapabilities"];

/** These work on the files, processes and namespaces that a user namespace has of its own. */
const USEFUL_IN_NAMESPACE = CapSet.of(
  ...["CHOWN", "DAC_OVERRIDE", "DAC_READ_SEARCH", "FOWNER", "FSETID", "KILL", "SETGID", "SETUID", "SETPCAP"],
  ...["SETFCAP", "SYS_CHROOT", "SYS_PTRACE", "SYS_ADMIN", "IPC_OWNER"],
);
const NETWORK = CapSet.of("NET_ADMIN", "NET_RAW", "NET_BIND_SERVICE");

interface Service {
  readonly unit: Unit;
  readonly section: Section;
  readonly listed: MergedSet;
  readonly protections: readonly Protection[];
  /** After the Protect settings have had their way. */
  readonly bounding: CapSet;
  readonly ambient: MergedSet;
  /** Undefined if it cannot be known. */
  readonly user: User | undefined;
  readonly isUserUnit: boolean;
  readonly privateUsers: UnitSetting | undefined;
}

export function checkService(unit: Unit, section: Section): void {
  const listed = mergeSet(section, BOUNDING, CATALOG_KERNEL.all);
  const protections = protectionsOf(section);
  const mapping = section.valueOf("PrivateUsers") ?? "";
  const isUserUnit =
    /(?:^|\/)systemd\/user\//.test(unit.report.path) ||
    unit.settings.some(
      ({ key, value }) => /^(?:WantedBy|PartOf)$/.test(key.value) && value.value === "graphical-session.target",
    );
  const service: Service = {
    unit,
    section,
    listed,
    protections,
    bounding: protections.reduce((set, { drops }) => set.minus(drops), listed.set),
    ambient: mergeSet(section, AMBIENT, CapSet.empty),
    user: isUserUnit ? ordinaryUser("its owner") : userOf(section),
    isUserUnit,
    privateUsers: isOn(mapping) || /^(?:self|identity|full)$/.test(mapping) ? section.last("PrivateUsers") : undefined,
  };

  const isKnown = !unit.isTemplate && !section.isUnknowable(BOUNDING, AMBIENT, ...PROTECTION_KEYS);
  for (const { setting, isInverted, entries } of service.ambient.lines) {
    if (isInverted && entries.length === 0) noteEverything(setting.report, setting.value.span, '"~" alone');
    for (const entry of isInverted ? [] : entries.filter((one) => isIn(one, service.ambient.set))) {
      checkGrant(setting.report, entry);
      if (isKnown && setting.report === unit.report) checkAmbient(service, entry);
    }
  }
  if (!isKnown || !unit.hasMainFile) return;
  checkBoundingAlone(service);
  predict(service);
}

function userOf(section: Section): User | undefined {
  const name = section.valueOf("User") ?? "";
  if (name !== "") return userNamed(name);
  if (section.isUnknowable("DynamicUser")) return undefined;
  return isOn(section.valueOf("DynamicUser")) ? ordinaryUser("a dynamic user") : ROOT;
}

function checkAmbient(service: Service, entry: Entry): void {
  const { unit, section, listed, protections, bounding, isUserUnit, privateUsers } = service;
  const { report } = unit;
  const { meaning, word } = entry;
  if (typeof meaning !== "number") return;
  const name = nameOf(meaning);
  const inThisFile = (
    setting: UnitSetting | undefined,
    title: string,
    edit: (at: UnitSetting) => Edit,
  ): Fix | undefined => (setting?.report === report ? fix(title, edit(setting)) : removalOf(entry));
  const turnOff = (setting: UnitSetting): Fix | undefined =>
    inThisFile(setting, `Turn ${setting.key.value} off`, ({ value }) => replacement(value.span, "no"));

  const protection = protections.find(({ drops }) => drops.has(meaning))?.setting;
  if (protection) {
    const message = `The service will not get ${name}: ${protection.key.value}= takes it out of the bounding set.`;
    report.add("ambient-outside-bounding", word.span, message, { fix: turnOff(protection) });
  } else if (!bounding.has(meaning) && (unit.hasMainFile || listed.isReset)) {
    const last = listed.lines.at(-1);
    const allow = (setting: UnitSetting): Edit =>
      last?.isInverted
        ? insertion(endOf(setting), `${report.newline}${BOUNDING}=${name}`)
        : insertion(setting.value.span.end, setting.value.value === "" ? name : ` ${name}`);
    report.add("ambient-outside-bounding", word.span, `The service will not get ${name}: it is not in ${BOUNDING}=.`, {
      fix: inThisFile(last?.setting, `Add it to ${BOUNDING}=`, allow),
    });
  } else if (privateUsers) {
    const ownsNetwork = isOn(section.valueOf("PrivateNetwork")) && NETWORK.has(meaning);
    if (USEFUL_IN_NAMESPACE.has(meaning) || ownsNetwork) return;
    const message = `With PrivateUsers=, ${name} counts only in the service's own user namespace, and not on the host.`;
    report.add("ambient-with-private-users", word.span, message, { fix: turnOff(privateUsers) });
  } else if (isUserUnit && name !== "CAP_WAKE_ALARM") {
    // pam_systemd gives a user's manager that one.
    const message = `A user's service manager does not hold ${name}, so it cannot give it. Make this a system unit.`;
    report.add("ambient-in-user-unit", word.span, message, { fix: removalOf(entry) });
  }
}

const prefixOf = ({ value }: UnitSetting): string => /^[-@:+!|]*/.exec(value.value)?.[0] ?? "";

function checkBoundingAlone({ unit: { report }, section, listed, bounding, ambient, user, isUserUnit }: Service): void {
  const line = listed.lines.findLast(({ setting }) => setting.report === report);
  // Even an empty AmbientCapabilities= shows that the author knows of it, and wants none.
  if (!line || !user || user === ROOT || isUserUnit || ambient.lines.length > 0) return;
  const named = setOf(line.entries).intersect(bounding);
  if (named.isEmpty || listed.lines.some(({ isInverted }) => isInverted)) return;
  // Then the bounding set is there for a command that stays root, or for a program with file capabilities.
  const usesIt = (setting: UnitSetting): boolean =>
    /^[^+]*!/.test(prefixOf(setting)) || /\b(?:setcap|sudo)\b/.test(setting.value.value);
  if (section.settings.some((setting) => setting.key.value.startsWith("Exec") && usesIt(setting))) return;
  if (isOn(section.valueOf("PermissionsStartOnly"))) return;
  if (section.sinceReset("ExecStart").some((start) => prefixOf(start).includes("+"))) return;

  const message =
    `As ${user.label}, the service will not have ${listNames(bounding, undefined, 4)}: a bounding set only limits. ` +
    `Grant with ${AMBIENT}=, unless the program has file capabilities.`;
  const grant = insertion(endOf(line.setting), `${report.newline}${AMBIENT}=${bounding.names().join(" ")}`);
  report.add("bounding-grants-nothing", line.setting.key.span, message, { fix: fix(`Add ${AMBIENT}=`, grant) });
}

function predict({ unit: { report }, section, bounding, ambient, user, isUserUnit, privateUsers }: Service): void {
  const anchor = section.settings.find((setting) => setting.report === report);
  if (!anchor || !user) return;
  const start = section.sinceReset("ExecStart")[0];
  const prefix = start ? prefixOf(start) : "";
  const isUnconfined = prefix.includes("+");
  const runsAs = !isUserUnit && (isUnconfined || /(?<!!)!(?!!)/.test(prefix)) ? ROOT : user;
  const canGrant = !isUnconfined && (!isUserUnit || privateUsers);

  const caller = simpleCaller({
    uid: runsAs.uid,
    bounding: isUnconfined ? CATALOG_KERNEL.all : bounding,
    // capability_ambient_set_apply() leaves out what the bounding set lacks.
    ambient: canGrant ? ambient.set.intersect(bounding) : CapSet.empty,
    noRoot: !isUnconfined && section.sinceReset("SecureBits").some(({ value }) => /\bnoroot(?!-)/.test(value.value)),
    noNewPrivs: isOn(section.valueOf("NoNewPrivileges")) || isOn(section.valueOf("DynamicUser")),
  });
  report.processes.push({
    span: anchor.key.span,
    user: privateUsers && !isUnconfined ? `${runsAs.label}, in its own user namespace` : runsAs.label,
    sets: setsAfterExec(caller),
    assumptions: [PLAIN_PROGRAM, "No drop-in elsewhere changes these settings."],
  });
}
