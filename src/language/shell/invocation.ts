// Which program a command runs, behind assignments and wrappers such as sudo.
import { sliceWord, type Word } from "../report";
import type { Command } from "./parse";
import type { ShellWord } from "./words";

export interface Invocation extends Command {
  readonly program: ShellWord;
  /** Without its folder. `$(STRIP)` and `${STRIP}` are taken for strip. */
  readonly name: string;
  readonly args: readonly ShellWord[];
}

export const ASSIGNMENT = /^([A-Za-z_]\w*)(?:\[[^\]]*\])?\+?=/;

const WRAPPERS = /^(?:sudo\w*|doas|pkexec|env|command|exec|time|nice|nohup|fakeroot|\w*_sudo|q)$/;
const WRAPPER_OPTIONS_WITH_VALUE = /^(?:-[ugCDp]|--user|--group)$/;

export const baseName = (path: string): string => path.slice(path.lastIndexOf("/") + 1);

function nameOf({ value }: Word): string {
  if (!value.includes("$")) return baseName(value);
  // A Makefile's `$(Q)` is `@` or nothing.
  const name = baseName(value.replace(/^\$\(Q\)(?=.)/, ""));
  return /^\$[({]?(\w+)(?::?-[^}]*)?[)}]?$/.exec(name)?.[1]?.toLowerCase() ?? name;
}

export function invocationOf(command: Command): Invocation | undefined {
  const { words, outputs, span, scope } = command;
  for (let index = 0, program; (program = words[index]); index++) {
    if (WRAPPER_OPTIONS_WITH_VALUE.test(program.value)) index++;
    if (program.value.startsWith("-") || ASSIGNMENT.test(program.value)) continue;
    const name = nameOf(program);
    if (!WRAPPERS.test(name)) return { words, outputs, span, scope, program, name, args: words.slice(index + 1) };
  }
  return undefined;
}

/** Splits `--name=value`. */
export function splitOption(word: Word): { name: string; value: Word | undefined } {
  const equals = word.value.indexOf("=");
  if (equals < 0) return { name: word.value, value: undefined };
  return { name: word.value.slice(0, equals), value: sliceWord(word, equals + 1) };
}
