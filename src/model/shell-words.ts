// Command lines as people type and copy them. Nothing here is ever given to a shell by us.
import { ParseError } from "./errors";

const quote = (word: string): string => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

/** A line that a POSIX shell, and `splitWords`, reads back as exactly these words. */
export const joinWords = (words: readonly string[]): string => words.map(quote).join(" ");

/** Splits at spaces, honouring quotes and backslashes. Nothing is expanded, and `|`, `;` and `$` are ordinary. */
export function splitWords(line: string): string[] {
  const piece = /(\s+)|'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)|([^\s'"\\]+)/sy;
  const words: string[] = [];
  let word: string | undefined;
  while (piece.lastIndex < line.length) {
    const start = piece.lastIndex;
    const match = piece.exec(line);
    if (!match) {
      const problem = line.startsWith("\\", start) ? "Nothing follows the last backslash." : "A quote is never closed.";
      throw new ParseError(problem, { start, end: line.length });
    }
    const [, space, single, double, escaped, plain] = match;
    if (space === undefined) {
      word = (word ?? "") + (single ?? double?.replace(/\\([\\"$`])/g, "$1") ?? escaped ?? plain ?? "");
    } else if (word !== undefined) {
      words.push(word);
      word = undefined;
    }
  }
  return word === undefined ? words : [...words, word];
}
