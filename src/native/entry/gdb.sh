#!/bin/sh
# Stands in for gdb. It is run through a symlink, in a folder that native/debug/gdb-bridge.ts has filled.
here=${0%/*}
exec /bin/sh "$here/enter.sh" "$here/node" "$here/gdb-relay.js" "$here/socket" "$@"
