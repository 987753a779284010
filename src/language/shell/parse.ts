// Splits a script into simple commands, and notes which of them run only on some condition. Any text is accepted.
import type { Span } from "../../model/errors";
import { checkLimit } from "../limits";
import type { Word } from "../report";
import { type ShellWord, WordReader } from "./words";

/** Commands that all run if the first does: a script, a branch, or the body of a loop or function. */
export interface Scope {
  /** Undefined for a function's body too, which runs at some other time than the commands around it. */
  readonly parent: Scope | undefined;
}

export interface Command {
  readonly words: readonly ShellWord[];
  /** The files that its output is redirected to. */
  readonly outputs: readonly ShellWord[];
  /** Then its words are only data. */
  readonly setsArray?: boolean;
  readonly span: Span;
  readonly scope: Scope;
}

type Visit = (command: Command) => void;

interface Frame {
  /** `list` is the rest of a line after `||`, or after a test and `&&`. */
  readonly kind: "if" | "loop" | "case" | "group" | "subshell" | "list";
  scope: Scope;
}

const BLANKS = /(?:[^\S\n]|\0|\\\r?\n)*(?:#.*)?/y;
const OPERATOR = /\n|&&|\|\||;;&?|;&?|\|&?|&(?!>)|\(\s*\)|[()]/y;
/** A descriptor is any number, or bash's `{variable}`. */
const REDIRECTION = /(?:\d+|\{\w+\})?(?:<<<|<<-?|&?>>|[<>]&|&?>\|?|<>?)/y;
const CASE_PATTERN = /(?:\s|#.*)*(?:(?=esac\b)|(?:[^)\n]{0,2000}\))?)/y;
const TESTS = new Set(["[", "[[", "test", "grep", "command", "which", "type", "hash"]);
const CLOSERS = new Map<string, Frame["kind"]>(Object.entries({ fi: "if", done: "loop", esac: "case", "}": "group" }));

class Parser extends WordReader {
  private readonly frames: Frame[] = [];
  private heredocs: string[] = [];
  private isFunctionNext = false;

  constructor(
    text: string,
    base: number,
    isMake: boolean,
    private readonly outermost: Scope,
    private readonly visit: Visit,
  ) {
    super(text, base, isMake);
  }

  private get scope(): Scope {
    return this.frames.at(-1)?.scope ?? this.outermost;
  }

  /** Reads to the end of the text, or until fewer than `depth` frames are open. */
  readCommands(depth: number): void {
    while (this.at < this.text.length && this.frames.length >= depth) {
      const name = this.readCommand();
      const operator = this.take(OPERATOR);
      if (operator !== undefined) this.follow(operator, name);
    }
  }

  protected readSubstitution(): void {
    this.open("subshell");
    this.readCommands(this.frames.length);
  }

  /** Reads up to an operator, and gives the command's first word. */
  private readCommand(): string | undefined {
    const words: ShellWord[] = [];
    const outputs: ShellWord[] = [];
    let end = 0;
    let setsArray = false;
    for (;;) {
      this.skip(BLANKS);
      if (this.text.startsWith("((", this.at)) this.skipBalanced("(", ")");
      else if (!this.readRedirection(outputs)) {
        const word = this.readWord();
        if (!word) break;
        if (words.length > 0 || !this.actOnKeyword(word.value)) words.push(word);
        if (word.value.endsWith("=") && this.take(/\(/y)) {
          this.readArray(words);
          setsArray = true;
        }
      }
      end = this.base + this.at;
    }
    const first = words[0] ?? outputs[0];
    if (first) this.visit({ words, outputs, setsArray, span: { start: first.raw.start, end }, scope: this.scope });
    return words[0]?.value;
  }

  private readRedirection(outputs: ShellWord[]): boolean {
    const operator = "<>&{0123456789".includes(this.text.charAt(this.at)) ? this.take(REDIRECTION) : undefined;
    if (operator === undefined) return false;
    this.skip(BLANKS);
    const target = this.readWord();
    if (target && /(?<!<)<<-?$/.test(operator)) this.heredocs.push(target.value);
    else if (target && /[>|]$/.test(operator)) outputs.push(target);
    return true;
  }

  private readArray(words: ShellWord[]): void {
    for (;;) {
      this.take(/(?:\s|\\\r?\n|#.*)+/y);
      const word = this.readWord();
      if (!word) break;
      words.push(word);
    }
    this.take(/\)/y);
  }

  private actOnKeyword(word: string): boolean {
    const closed = CLOSERS.get(word);
    if (closed) this.close(closed);
    else if (word === "if") this.open("if");
    else if (word === "while" || word === "until") this.open("loop");
    else if (word === "{") this.open("group");
    else if (word === "then" || word === "else" || word === "elif" || word === "do") this.branch();
    else if (word === "function") this.isFunctionNext = this.take(/\s*[^\s({]*/y) !== undefined;
    else if (word === "case") {
      this.open("case");
      this.take(/.{0,2000}?\sin\b/y);
      this.take(CASE_PATTERN);
    } else {
      // `for` stays a command, since it sets a variable.
      if (word === "for" || word === "select") this.open("loop");
      return word === "!";
    }
    return true;
  }

  private follow(operator: string, name = ""): void {
    if (operator === "||" || (operator === "&&" && TESTS.has(name))) {
      if (this.frames.at(-1)?.kind === "list") this.frames.pop();
      this.open("list");
    } else if (operator === "(") this.open("subshell");
    else if (operator === ")") this.close("subshell");
    else if (operator.startsWith("(")) this.isFunctionNext = true;
    else if (operator === "\n" || operator === ";" || operator === "&") this.endList();
    else if (operator.startsWith(";")) {
      this.branch();
      this.take(CASE_PATTERN);
    }

    // A line that ends in one of these goes on.
    const goesOn = /^(?:&&|\|)/.test(operator) && this.take(/(?:\s|\0|#.*)+/y)?.includes("\n");
    if (operator === "\n" || goesOn) this.skipHeredocs();
  }

  private skipHeredocs(): void {
    for (const delimiter of this.heredocs) {
      while (this.at < this.text.length && this.take(/[^\n]*\n?/y)?.trim() !== delimiter);
    }
    this.heredocs = [];
  }

  private open(kind: Frame["kind"]): void {
    checkLimit("nesting", this.frames.length + 1);
    const inner = kind === "group" ? this.scope : { parent: this.scope };
    this.frames.push({ kind, scope: this.isFunctionNext ? { parent: undefined } : inner });
    this.isFunctionNext = false;
  }

  private branch(): void {
    this.endList();
    const frame = this.frames.at(-1);
    if (frame) frame.scope = { parent: frame.scope.parent };
  }

  private endList(): void {
    if (this.frames.at(-1)?.kind === "list") this.frames.pop();
  }

  private close(kind: Frame["kind"]): void {
    const index = this.frames.findLastIndex((frame) => frame.kind === kind);
    if (index >= 0) this.frames.length = index;
  }
}

/** Hands over each command as soon as it is read. Keeping them all would double the time, in garbage collection. */
export function parseShell({ value, span }: Word, scope: Scope, visit: Visit, isMake = false): void {
  new Parser(value, span.start, isMake, scope, visit).readCommands(0);
}

/** For a line that is one command. */
export function firstCommandOf(line: Word): Command | undefined {
  let first: Command | undefined;
  parseShell(line, { parent: undefined }, (command) => {
    // A substitution's commands are read before the one around them.
    if (!first || command.span.start < first.span.start) first = command;
  });
  return first;
}
