/** Something whose code is loaded by its first use, so that starting up does not pay for it. */
export class Lazy<T> {
  private loading: Promise<T> | undefined;

  constructor(private readonly load: () => Promise<T>) {}

  get(): Promise<T> {
    return (this.loading ??= this.load());
  }

  /** Loads nothing just to dispose of it. */
  dispose(this: Lazy<{ dispose(): void }>): void {
    void this.loading?.then((loaded) => loaded.dispose());
  }
}
