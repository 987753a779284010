import type { Helper, HelperOptions } from "./client";
import type { Method, Params, Result, Syscalls } from "./protocol";

/** A helper whose code, like its process, is loaded only by the first call. */
export class LazyHelper implements Syscalls {
  private loading: Promise<Helper> | undefined;

  constructor(private readonly options?: HelperOptions) {}

  async call<M extends Method>(method: M, params: Params<M>): Promise<Result<M>> {
    this.loading ??= import("./client").then(({ Helper }) => new Helper(this.options));
    return (await this.loading).call(method, params);
  }

  dispose(): void {
    void this.loading?.then((helper) => helper.dispose());
  }
}
