import { fires, quiet } from "./case";

const capget = (version, declaration, call) =>
  `int f(void) {\n  struct __user_cap_header_struct h = {${version}, 0};\n  struct __user_cap_data_struct ${declaration};\n  ${call};\n}\n`;
const V3 = "_LINUX_CAPABILITY_VERSION_3";
const goCapget = (declaration, call) =>
  `func f() {\n\th := unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}\n\t${declaration}\n\tunix.${call}\n}\n`;

export const CODE_CASES = [
  fires("a.c", "uint64_t m = «1 << CAP_BPF»;", "shift-overflow:error", "= 1ULL << CAP_BPF;"),
  fires("a.cpp", "auto m = (uint64_t)(«1U << (CAP_SYSLOG»));", "shift-overflow", "(1ULL << (CAP_SYSLOG))"),
  fires("a.c", "m = «(uint32_t)1 << CAP_PERFMON»;", "shift-overflow", "m = 1ULL << CAP_PERFMON"),
  fires("a.c", "cap_user_data_t d; d->effective |= «1ULL << CAP_BPF»;", "shift-overflow"),
  fires("a.go", "m := «uint32(1) << unix.CAP_BPF»", "shift-overflow", "uint64(1) << unix.CAP_BPF"),
  fires("a.go", "m := uint32(«1 << unix.CAP_BPF»)", "shift-overflow"),
  fires("a.rs", "let m = «1u32 << CAP_BPF»;", "shift-overflow", "1u64 << CAP_BPF"),
  fires("a.ts", "const CAP_BPF = 39;\nconst m = «1 << CAP_BPF»;", "shift-overflow", "1n << BigInt(CAP_BPF)"),
  fires("a.js", "const has = (mask >> «CAP_BPF») & 1;", "shift-overflow"),
  quiet("a.c", "a = 1 << CAP_NET_RAW; b = 1ULL << CAP_BPF; c = (uint64_t)1 << CAP_BPF; d = UINT64_C(1) << CAP_BPF;"),
  quiet("a.c", "a = 1 << (CAP_BPF - 32); b = 1 << CAP_BPF % 32; c = 1 << (CAP_BPF & 31); d = 1UL << CAP_BPF;"),
  quiet("a.cpp", 'std::cout << 1 << CAP_BPF << R"x(1 << CAP_BPF ")x";'),
  quiet("a.c", '// 1 << CAP_BPF\n/* m & CAP_BPF */ puts("\\"1 << CAP_BPF");\n#if 0\nm = 1 << CAP_BPF;\n#endif'),
  quiet("a.go", "const m = 1 << unix.CAP_BPF\nvar s = `uint32(1) << CAP_BPF`"),
  quiet("a.rs", "fn f<'a>(x: &'a u64) -> u64 { (1 << CAP_BPF) | (1u32 << (CAP_BPF - 32)) as u64 }"),
  quiet("a.py", 'm = 1 << CAP_BPF\n"""m & CAP_BPF"""  # m & CAP_BPF'),
  quiet("a.js", "words[CAP_BPF >> 5] |= 1 << CAP_BPF;\nconst m = 1n << CAP_BPF, s = `1 << CAP_BPF`;"),

  fires("a.c", "if (mask & «CAP_NET_ADMIN») {}", "index-as-mask:warning", "mask & (1ULL << CAP_NET_ADMIN)"),
  fires("a.c", "mask &= ~«CAP_BPF»;", "index-as-mask", "~(1ULL << CAP_BPF)"),
  fires("a.c", "cap_user_data_t d; d->effective = «CAP_NET_RAW»;", "index-as-mask", "= (1ULL << CAP_NET_RAW)"),
  fires("a.c", "cap_user_data_t d; if (d->effective & «CAP_BPF») {}", "index-as-mask"),
  fires("a.go", "caps |= «unix.CAP_NET_RAW»", "index-as-mask", "|= (1 << unix.CAP_NET_RAW)"),
  fires("a.py", "if «CAP_NET_RAW» & held: pass", "index-as-mask", "if (1 << CAP_NET_RAW) & held"),
  fires("a.rs", "if held & «CAP_NET_RAW» != 0 {}", "index-as-mask", "& (1 << CAP_NET_RAW)"),
  fires("a.js", "if (mask & «CAP_BPF») {}", "index-as-mask", "(1n << BigInt(CAP_BPF))"),
  fires("a.c", "wanted = «CAP_NET_RAW» | «CAP_NET_ADMIN»;", "index-as-mask", "(1ULL << CAP_NET_RAW) |"),
  quiet("a.c", "a = m & 1 << CAP_NET_RAW | 1 << CAP_NET_ADMIN; b = m & CAP_TO_MASK(CAP_BPF); c = ok && CAP_BPF;"),
  quiet("a.c", "bit = CAP_BPF & 0x1f; bit = CAP_BPF & WORD_MASK; x = (m >> CAP_BPF) & held; f(a, &CAP_BPF);"),
  quiet("a.c", "#define CAP_NET_RAW (1 << 3)\nif (flags & CAP_NET_RAW) {}"),
  quiet("a.c", "enum { CAP_TLS, CAP_BPF };\nm = 1 << CAP_BPF;"),
  quiet("irc.c", "if (client->caps & CAP_KILL) {}"),
  quiet("a.c", "cap_rights_init(&r, CAP_READ | CAP_FCHOWN); if (dev->caps & CAP_DMA) {}"),
  quiet("a.py", "cap.set(cv2.CAP_PROP_FPS | cv2.CAP_V4L2, 1)\nx = flags & Flags.CAP_NET_RAW"),
  quiet("a.py", "match c:\n  case capng.CAP_NET_RAW | capng.CAP_NET_ADMIN: pass"),
  quiet("a.rs", "match c { CAP_NET_RAW | CAP_NET_ADMIN => {} }; let s = held & Flags::CAP_NET_RAW;"),
  quiet("a.ts", "type Net = typeof CAP_NET_RAW | typeof CAP_NET_ADMIN;"),

  fires(
    "a.c",
    capget(V3, "d = {0}", "«capget(&h, &d)»;\n  return d.effective"),
    "capget-one-struct:error",
    "d[2] = {0};\n  capget(&h, &d[0]);\n  return d[0].effective",
  ),
  fires("a.c", capget("0x20071026", "d[1]", "syscall(SYS_«capset, &h, d)»"), "capget-one-struct", "d[2];"),
  fires(
    "a.c",
    capget(V3, "d = {.permitted = 1}", "«capset(&h, &d)»"),
    "capget-one-struct",
    "d[2] = {{.permitted = 1}};",
  ),
  fires(
    "a.go",
    goCapget("var d unix.CapUserData", "«Capget(&h, &d)»"),
    "capget-one-struct",
    "var d [2]unix.CapUserData\n\tunix.Capget(&h, &d[0])",
  ),
  quiet("a.c", capget(V3, "d[2]", "capget(&h, &d[0])")),
  quiet("a.c", capget(V3, "d[_LINUX_CAPABILITY_U32S_3]", "capget(&h, d)")),
  quiet("a.c", capget(V3, "*d = calloc(2, sizeof *d)", "capget(&h, d)")),
  quiet("a.c", capget("_LINUX_CAPABILITY_VERSION_1", "d", "capget(&h, &d)")),
  quiet("a.c", capget("_LINUX_CAPABILITY_VERSION", "d", "capget(&h, &d)")),
  quiet("a.c", capget(V3, "d", "capget(&h, NULL)") + "int g(cap_user_data_t d) { return capget(&h, d); }"),
  quiet("a.go", goCapget("var d [2]unix.CapUserData", "Capget(&h, &d[0])")),

  fires("a.c", "prctl(PR_CAPBSET_DROP, «CAP_NET_ADMN»);", "unknown-capability:warning", "CAP_NET_ADMIN"),
  fires("a.c", 'cap_from_text("«cap_net_rwa»=ep");', "invalid-text", '"cap_net_raw=ep"'),
  fires("a.c", 'cap_iab_from_text("^«net_raw»");', "invalid-text", '"^cap_net_raw"'),
  fires("a.c", 'cap_from_name("«NET_RAW»", &value);', "wrong-spelling", '"cap_net_raw"'),
  quiet("a.c", 'capable(CAP_LAST_CAP); capable(CAP_OPT_NONE); cap_from_text("cap_kill" "=ep"); cap_from_text(text);'),
  quiet("a.c", "#define CAP_NET_ADMINS 12\ncapable(CAP_NET_ADMINS);"),
];
