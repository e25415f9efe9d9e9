const NEWLINE = 0x0a;
/** V8 maps fresh memory for each string over 128 KiB. Those page faults were a tenth of the time to read events. */
const PIECE_BYTES = 32 * 1024;

/** Some UTF-8 as pieces of whole lines. The line end after each piece is left out. */
export function* piecesOf(bytes: Buffer): Generator<string> {
  for (let from = 0; from < bytes.length;) {
    const found = bytes.indexOf(NEWLINE, Math.min(from + PIECE_BYTES, bytes.length - 1));
    const to = found < 0 ? bytes.length : found;
    yield bytes.toString('utf8', from, to);
    from = to + 1;
  }
}
