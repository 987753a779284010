# The Dockerfile gives the server a file capability, so it cannot even start.
services:
  server:
    build: .
    cap_drop: [ALL]
