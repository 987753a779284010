// The fixes that Capscope can carry out itself. The inspector makes a button of each, and the command line a command.
import type { CapSet } from "../cap-set";
import { CapState } from "../cap-state";
import { formatList } from "../formats/list";
import { formatText } from "../formats/text";
import type { Kernel } from "../kernel";
import { joinWords } from "../shell-words";

export interface Remedy {
  readonly kind: "run" | "set" | "remove";
  readonly path: string;
  readonly capabilities: CapSet;
}

export function commandFor({ kind, path, capabilities }: Remedy, kernel: Kernel): string {
  switch (kind) {
    case "run":
      return `sudo capscope run --user "$USER" ${joinWords(["--caps", formatList(capabilities, kernel), "--", path])}`;
    case "set": {
      const text = formatText(CapState.of({ effective: capabilities, permitted: capabilities }), kernel);
      return `sudo capscope file set ${joinWords([text, path])}`;
    }
    case "remove":
      return `sudo capscope file remove ${joinWords([path])}`;
  }
}
