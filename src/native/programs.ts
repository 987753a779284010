import path from "node:path";

// Bundled, this file lies in dist/ beside the programs; tests load it from src/native/.
const DIST = path.basename(__dirname) === "dist" ? __dirname : path.resolve(__dirname, "../../dist");

/** The absolute path of a file that the build puts in dist/. */
export const distFile = (name: string): string => path.join(DIST, name);

/** Makes a desktop editor's own executable act as plain Node. */
export const RUN_AS_NODE = { ELECTRON_RUN_AS_NODE: "1" } as const;
