# From the project's root:  docker build -f docker/Dockerfile -t iwf .
# The image holds the package that `make deb` builds and `make test-install` checks.

FROM debian:12-slim AS build
RUN apt-get update && apt-get install -y --no-install-recommends make
WORKDIR /src
COPY . .
RUN make deb

FROM debian:12-slim AS installed
COPY --from=build /src/build/deb/iwf_*.deb /tmp/
# A fixed user ID keeps a volume's files ours from one build of the image to the next.
RUN groupadd --gid 10001 iwf \
	&& useradd --uid 10001 --gid iwf --home-dir /var/lib/iwf --shell /usr/sbin/nologin iwf \
	&& apt-get update \
	&& DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
		systemd-standalone-sysusers /tmp/iwf_*.deb \
	&& apt-get clean \
	&& rm -rf /tmp/iwf_*.deb /var/lib/apt/lists/*
USER 10001:10001

FROM build AS speech
RUN scripts/deps.sh demo

# iwf-sim with something to say, for compose.yaml.
FROM installed AS simulator
COPY --from=speech /usr/share/pocketsphinx/test/data/librivox/*-0880.wav /speech/call.wav
COPY --from=speech /usr/share/pocketsphinx/test/data/librivox/*-0930.wav /speech/answer.wav
ENTRYPOINT ["iwf-sim"]

FROM installed AS gateway
VOLUME /var/lib/iwf
# The command gives up by itself after 5 s, and then says why.
HEALTHCHECK --interval=10s --timeout=8s CMD ["iwf", "health"]
ENTRYPOINT ["iwf"]
CMD ["run"]
