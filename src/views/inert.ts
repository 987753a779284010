import { printable } from "../model/printable";

/**
 * Other people's text for a notification, quick pick or status bar item, which render `$(icon)` and `[text](link)`.
 * Neither has an escape that works everywhere, so a zero-width space breaks them up.
 */
export const inert = (text: string): string => printable(text).replace(/([$\]])\(/g, "$1\u200b(");
