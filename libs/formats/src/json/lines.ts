const NEWLINE = 0x0a;
/** V8 maps fresh memory for each string over 128 KiB. Those page faults were a tenth of the time to read events. */
const PIECE_BYTES = 32 * 1024;

/** Gives `take` each line of some UTF-8, until it returns false. Says whether it took them all. */
export function everyLine(bytes: Buffer, take: (line: string) => boolean): boolean {
  for (let from = 0; from < bytes.length;) {
    const to = bytes.indexOf(NEWLINE, from + PIECE_BYTES) + 1 || bytes.length;
    const text = bytes.toString('utf8', from, to);
    for (let start = 0; start < text.length;) {
      let end = text.indexOf('\n', start);
      if (end < 0) end = text.length;
      if (!take(text.slice(start, end))) return false;
      start = end + 1;
    }
    from = to;
  }
  return true;
}
