FROM gcc:14
COPY server.c .
RUN apt-get update && apt-get install -y libcap2-bin \
 && cc -o /usr/local/bin/server server.c \
 && setcap cap_net_bind_service=ep /usr/local/bin/server
USER nobody
CMD ["server", "80"]
