import { chromium } from "playwright-core";
import { findProgram } from "./needs";

/** A headless Chromium that can reach nothing but loopback. */
export const launchBrowser = () =>
  chromium.launch({
    executablePath: findProgram("chromium"),
    args: [
      "--disable-background-networking",
      "--disable-quic",
      "--disable-gpu",
      "--disable-software-rasterizer",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ],
  });
