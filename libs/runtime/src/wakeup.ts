/** Lets one loop sleep until there is work. A call that comes while the loop is busy is not lost. */
export class Wakeup {
  private called = false;
  private endSleep: (() => void) | undefined;

  wake(): void {
    this.called = true;
    this.endSleep?.();
  }

  async sleep(atMostMs: number): Promise<void> {
    if (!this.called) {
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.endSleep = resolve;
        timer = setTimeout(resolve, atMostMs);
      });
      clearTimeout(timer);
      this.endSleep = undefined;
    }
    this.called = false;
  }
}
