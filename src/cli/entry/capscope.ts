#!/usr/bin/env node
// dist/capscope.js: the `capscope` command.
import { Command, CommanderError } from "commander";
import { version } from "../../../package.json";
import { COMMANDS } from "../commands";
import { printError, rawArguments } from "../output";

const WRONG_USAGE = 2;

async function main(): Promise<void> {
  const program = new Command("capscope")
    .description("Show, explain and change Linux capabilities.")
    .version(version)
    .enablePositionalOptions()
    .showHelpAfterError("(add --help for usage)")
    .exitOverride();

  const args = rawArguments();
  // A command's code is loaded only when it is called for, or when all must be listed.
  const called = COMMANDS.get(args[0] ?? "");
  for (const load of called ? [called] : COMMANDS.values()) (await load()).register(program);

  try {
    await program.parseAsync(args, { from: "user" });
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : WRONG_USAGE;
    } else {
      printError(error);
      process.exitCode = 1;
    }
  }
}

void main();
