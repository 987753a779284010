// dist/helper.js: answers JSON-RPC requests on its standard input until that closes.
import { createMessageConnection, ErrorCodes, ResponseError } from "vscode-jsonrpc/node";
import { CapscopeError } from "../../model/errors";
import { type Method, METHODS } from "../helper/protocol";
import { dispatch } from "../sys/methods";
import { dieWithParent } from "../sys/thread";

// The pipe closing ends an idle helper; the signal also ends one that is stuck in a call.
dieWithParent();

const isExperiment = process.argv.includes("--experiment");
const connection = createMessageConnection(process.stdin, process.stdout);
for (const method of Object.keys(METHODS) as Method[]) {
  connection.onRequest(method, (params: unknown): unknown => {
    try {
      return dispatch(method, params, isExperiment);
    } catch (error) {
      if (!(error instanceof CapscopeError)) throw error;
      return new ResponseError(ErrorCodes.InternalError, error.message, error.code);
    }
  });
}
connection.onClose(() => process.exit());
connection.listen();
