// Markdown for hovers and tooltips. It is built from the catalog and from numbers, never from other people's text.
import type { Mention } from "../language/mentions";
import { CapSet } from "../model/cap-set";
import { FLAGS } from "../model/cap-state";
import { type Capability, nameOf } from "../model/capability";
import { CATALOG } from "../model/catalog";
import { formatText } from "../model/formats/text";
import { positionOf } from "../model/formats/words";
import { CATALOG_KERNEL, type Kernel } from "../model/kernel";
import { RISK_WORDS, summarize } from "../model/summary";
import { SET_MEANINGS, setTitle } from "./set-meanings";

const code = (text: string): string => `\`${text}\``;
const paragraphs = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join("\n\n");

/** `host` is undefined where the workspace is not on Linux. */
export function capabilityMarkdown(capability: Capability, host: Kernel | undefined): string {
  const info = CATALOG[capability];
  const { word, bit } = positionOf(capability);
  const facts = [
    `Number ${capability}`,
    `mask ${code(`0x${CapSet.of(capability).toHex()}`)}`,
    `word ${word}, bit ${bit}`,
    info && `since Linux ${info.since}`,
    host && (host.all.has(capability) ? "this host's kernel has it" : "**this host's kernel lacks it**"),
  ];
  const narrower = info?.narrower.length ? `For some uses, ${info.narrower.map(code).join(" or ")} is enough.` : "";
  const alternatives = `${narrower} ${info?.instead ?? ""}`.trim();
  const risk = info && RISK_WORDS[info.risk].replace(/^./, (first) => first.toUpperCase());

  return paragraphs(
    `**${code(nameOf(capability, host))}** ${info?.allows ?? "Newer than the capabilities that Capscope knows."}`,
    info && `**${risk ?? ""}.** ${info.danger}`,
    alternatives && `**Narrower:** ${alternatives}`,
    info && `Checked by ${info.syscalls.map(code).join(", ")}`,
    facts.filter(Boolean).join(" · "),
  );
}

export function mentionMarkdown(mention: Mention, host: Kernel | undefined): string {
  const kernel = host ?? CATALOG_KERNEL;
  switch (mention.kind) {
    case "capability":
      return capabilityMarkdown(mention.capability, host);
    case "mask":
      return paragraphs(`**${setTitle(mention.name)}:** ${summarize(mention.set, kernel)}`, SET_MEANINGS[mention.name]);
    case "text":
      return paragraphs(
        `**Capability text** ${code(formatText(mention.state, kernel))}`,
        FLAGS.map((flag) => `- ${setTitle(flag)}: ${summarize(mention.state[flag], kernel)}`).join("\n"),
      );
  }
}
