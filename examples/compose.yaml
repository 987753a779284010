# The Dockerfile gives the server a file capability, so with every capability dropped it cannot even start.
services:
  server:
    build: .
    cap_drop: [ALL]
