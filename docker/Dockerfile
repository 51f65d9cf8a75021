# From the project's root: docker build -f docker/Dockerfile -t structcache .
ARG BASE=debian:12-slim

# All but the binary.
FROM $BASE AS runtime
RUN apt-get update -qq \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
      ca-certificates libaprutil1 libbrotli1 libexpat1 liblzma5 '?name(^libspdlog1[.0-9]+$)' \
      '?name(^libre2-[0-9]+$)!?virtual' '?name(^libunistring[0-9]+$)!?virtual' \
      libsqlite3-0 libssl3 libxxhash0 libzstd1 zlib1g >/dev/null \
 && rm -rf /var/lib/apt/lists/* /var/cache/apt/*.bin /var/cache/apt/archives/*.deb \
 && useradd --uid 3128 --user-group --no-create-home --shell /usr/sbin/nologin structcache \
 && install -d -o structcache -g structcache /var/cache/structcache
COPY --chown=3128 docker/structcache.json docker/health /etc/structcache/
USER 3128:3128
EXPOSE 3128
HEALTHCHECK --interval=10s --timeout=5s CMD ["/etc/structcache/health"]
ENTRYPOINT ["structcache"]
CMD ["serve", "--config", "/etc/structcache/structcache.json"]

FROM $BASE AS build
WORKDIR /source
COPY scripts scripts
RUN bash -ec 'source scripts/setup.sh; install_for build'
COPY . .
RUN bash -ec 'source scripts/setup.sh; build release structcache; strip build/structcache'

FROM runtime
COPY --from=build /source/build/structcache /usr/local/bin/
# A missing library fails the build here, and not the first start.
RUN structcache --version
