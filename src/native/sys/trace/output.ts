// Waiting for a line of a program's output. It writes to a terminal: into a pipe, C and Python hold lines back.
import { closeSync, constants, fchownSync, openSync, readSync, writeSync } from "node:fs";
import { StringDecoder } from "node:string_decoder";
import { stripVTControlCharacters } from "node:util";
import { valueOf } from "../../../model/reading";
import { orFail, tryReading } from "../../errno";
import { bind, succeed } from "../libc";

const c = {
  unlockpt: bind<[number]>("int unlockpt(int fd)"),
  ptsname: bind<[number], string>("const char *ptsname(int fd)"),
};

const { O_RDWR, O_NOCTTY, O_NONBLOCK } = constants;
/** Room for the text to be split between reads, with colours in it. */
const OVERLAP = 4096;
/** A program that never stops writing must not keep us from noticing anything else. */
const MAX_READS = 256;

export class OutputWatch {
  /** What the program is to write to. */
  readonly fd: number;
  private readonly master: number;
  private readonly buffer = Buffer.allocUnsafe(1 << 16);
  private readonly decoder = new StringDecoder();
  private recent = "";
  private wasSeen = false;

  constructor(
    private readonly text: string,
    uid: number,
  ) {
    const what = "Cannot open a terminal for the program's output";
    this.master = orFail(what, () => openSync("/dev/ptmx", O_RDWR | O_NOCTTY | O_NONBLOCK));
    succeed(c.unlockpt(this.master), what);
    this.fd = orFail(what, () => openSync(c.ptsname(this.master), O_RDWR | O_NOCTTY));
    // Or else opening /dev/stdout would seem to need DAC_OVERRIDE.
    tryReading(() => fchownSync(this.fd, uid, -1));
  }

  /** Passes on what has been written, to our stderr, and says whether the text has come. */
  poll(): boolean {
    for (let reads = 0; reads < MAX_READS; reads++) {
      const length = valueOf(tryReading(() => readSync(this.master, this.buffer)));
      if (!length) break;
      const chunk = this.buffer.subarray(0, length);
      tryReading(() => writeSync(2, chunk));
      this.recent = this.recent.slice(-OVERLAP - this.text.length) + this.decoder.write(chunk);
      this.wasSeen ||= stripVTControlCharacters(this.recent).includes(this.text);
    }
    return this.wasSeen;
  }

  close(): void {
    this.poll();
    closeSync(this.fd);
    closeSync(this.master);
  }
}
