// Names, paths and command lines are other people's text.

// Controls, invisible formatting (which can reorder a line), line separators, and bytes that were not UTF-8.
const UNPRINTABLE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\p{Cs}]/gu;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

function escape(character: string): string {
  const code = character.codePointAt(0) ?? 0;
  const isRawByte = code >= 0xdc80 && code <= 0xdcff;
  if (code < 0x80 || isRawByte) return SHORT_ESCAPES[character] ?? `\\x${(code & 0xff).toString(16).padStart(2, "0")}`;
  return `\\u{${code.toString(16)}}`;
}

/** One line in which every character is visible and none can steer a terminal. */
export const printable = (text: string): string => text.replace(UNPRINTABLE, escape);
