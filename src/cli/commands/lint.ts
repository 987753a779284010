import { type Command, InvalidArgumentError, Option } from "commander";
import { RULE_CODES, SEVERITIES, type Severity } from "../../language/rules";
import { printable } from "../../model/printable";
import { counted } from "../../model/summary";
import { type Linted, lintPaths } from "../lint/files";
import { sarifOf } from "../lint/sarif";
import { printJson, printLine, printWarning, type Style } from "../output";

interface Flags {
  readonly format: "text" | "json" | "sarif";
  readonly ignore?: string[];
  readonly oldestKernel?: string;
  readonly failOn: Severity;
}

const STYLES: Readonly<Record<Severity, Style>> = { error: "red", warning: "yellow", info: "dim" };

export function register(program: Command): void {
  program
    .command("lint")
    .description("find capability settings that will not work, in code, units, containers and scripts")
    .argument("<path...>", "files, or folders to search; what .gitignore names is left out")
    .addOption(new Option("--format <format>", "how to print").choices(["text", "json", "sarif"]).default("text"))
    .addOption(new Option("--json", "the same as --format json").implies({ format: "json" }))
    .option("--ignore <codes>", "rules to leave out, separated by commas", parseCodes)
    .option("--oldest-kernel <version>", "the oldest Linux that the files must work on, such as 5.4", parseVersion)
    .addOption(
      new Option("--fail-on <severity>", "exit with 1 from this severity up").choices(SEVERITIES).default("error"),
    )
    .action(lint);
}

function parseCodes(list: string, earlier: string[] = []): string[] {
  const codes = list.split(/[\s,]+/).filter(Boolean);
  const unknown = codes.find((code) => !RULE_CODES.some((known) => known === code));
  if (unknown === undefined) return [...earlier, ...codes];
  throw new InvalidArgumentError(`There is no rule "${printable(unknown)}". They are: ${RULE_CODES.join(", ")}.`);
}

function parseVersion(text: string): string {
  if (/^\d+\.\d+/.test(text)) return text;
  throw new InvalidArgumentError("Expected a version such as 5.4.");
}

function lint(paths: string[], { format, ignore, oldestKernel, failOn }: Flags): void {
  const linted = lintPaths(paths, { ignore, oldestKernel });
  const { findings, unreadable, unrecognized } = linted;
  const fails = findings.some(({ severity }) => SEVERITIES.indexOf(severity) <= SEVERITIES.indexOf(failOn));
  if (fails || unreadable.length > 0) process.exitCode = 1;

  for (const { path, error } of unreadable) printWarning(`Cannot read ${path}: ${error}.`);
  for (const path of unrecognized)
    printWarning(`${path} was not checked: its name shows no kind of file that lint knows.`);
  if (format === "text") printText(linted);
  else printJson(format === "sarif" ? sarifOf(linted) : linted);
}

function printText({ findings, checked }: Linted): void {
  for (const { file, line, column, severity, message, code } of findings) {
    const place = { text: `${file}:${line}:${column}: `, style: "bold" } as const;
    printLine(place, { text: severity, style: STYLES[severity] }, `: ${message} `, { text: `[${code}]`, style: "dim" });
  }
  const count = (wanted: Severity): number => findings.filter(({ severity }) => severity === wanted).length;
  const counts = `${counted(count("error"), "error")}, ${counted(count("warning"), "warning")}, ${count("info")} info`;
  printLine(`${findings.length === 0 ? "No findings" : counts} in ${counted(checked, "file")}.`);
}
